/* What the loops of `map` and of a ufunc have in common. */

#pragma once

#include "task.h"

#define BLOCK 512       /* rows converted at a time, few enough to stay in the first-level cache */
#define COST_OF_A_ROW 4 /* in fuel, besides the function's own */

static inline void pay_for_rows(Task *task, size_t count) {
    sl_run *run = &task->run;
    run->fuel -= (int64_t)count * (task->export->cost + COST_OF_A_ROW);
    if (run->fuel < 0) run->trail.here = 0, run->fuel = run->poll(run);
}
