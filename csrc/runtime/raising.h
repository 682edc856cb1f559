/* The exceptions of a run that stops early, with the place where it stopped. Both need the GIL. */

#pragma once

#include "watch.h"

/* After `watch_poll` has said to stop. `task` may be NULL. */
void raise_verdict(const Watch *watch, const Task *task);

/* For a task that cannot go on. */
void raise_failure(const Function *function, const Task *task);
