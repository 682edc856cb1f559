/* Looks after Python's interests during a long call: the GIL, signals and the timeout. */

#pragma once

#include "function.h"
#include "task.h"

/* All but `function` start as zero: a short call never even reads the clock. */
typedef struct {
    const Function *function;
    PyThreadState *thread; /* set while the GIL is released */
    double deadline, next_check;
    enum { MONITOR_RUNNING, MONITOR_SIGNALLED, MONITOR_LATE } verdict;
} HostMonitor;

/* Call this often. It releases the GIL, and now and then takes it back to run signal handlers and
 * to write what `task`, if any, has printed. Returns -1 to stop the run, with the GIL held,
 * and `raise_verdict` must then follow. */
int monitor_poll(HostMonitor *monitor, Task *task);

void monitor_hold_gil(HostMonitor *monitor);

/* Needs the GIL. */
int write_output(Task *task);
