/* Looks after Python's interests during a long call: the GIL, signals and the timeout. */

#pragma once

#include "function.h"
#include "task.h"

/* All but `function` start as zero: a short call never even reads the clock. */
typedef struct {
    const Function *function;
    PyThreadState *thread; /* set while the GIL is released */
    double deadline, next_visit;
    enum { WATCH_NOTHING, WATCH_SIGNALLED, WATCH_LATE } verdict;
} Watch;

/* Call this often. It releases the GIL, and now and then takes it back to run signal handlers and
 * to write what `task`, if any, has printed. Returns -1 to stop the run, with the GIL held,
 * and `raise_verdict` must then follow. */
int watch_poll(Watch *watch, Task *task);

void watch_hold_gil(Watch *watch);

/* Needs the GIL. */
int write_output(Task *task);
