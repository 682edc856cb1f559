/* The exceptions of a run that stops early, with the place where it stopped. Both need the GIL. */

#pragma once

#include "host_monitor.h"

/* After `monitor_poll` has said to stop. `task` may be NULL. */
void raise_verdict(const HostMonitor *monitor, const Task *task);

/* For a task that cannot go on. */
void raise_failure(const Function *function, const Task *task);
