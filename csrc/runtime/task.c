#include "task.h"

#include <stdlib.h>
#include <string.h>

#define STACK_RESERVE ((size_t)512 << 10) /* for the C library and signal handlers */
#define STACK_AHEAD ((size_t)1 << 20)     /* with less than this to spare, the stack grows */
#define MOST_POLLS_PER_PAUSE 64
#define OUTPUT_BYTES ((size_t)32 << 10)

/* As much fuel as the stack has room for if each unit is a recursive call; -1 if it is full. */
static int64_t affordable_fuel(Task *task, size_t depth) {
    size_t step = task->export->stack_step, needed = depth + STACK_RESERVE + 2 * step;
    size_t size = fiber_grow(task->fiber, needed + STACK_AHEAD);
    if (size < needed) return -1;
    int64_t fuel = task->fuel_until_pause;
    if (!(task->export->flags & SL_SHALLOW) && (size - needed) / step < (size_t)fuel)
        fuel = (int64_t)((size - needed) / step);
    return task->last_fuel = fuel;
}

static void pause_for(Task *task, Pause pause) {
    task->pause = pause;
    fiber_suspend(task->fiber);
}

/* Most polls of a recursion only grow its stack, and do not pause. A program may have spent more
 * fuel than it was given, so each poll is charged a minimum. */
static int64_t on_poll(sl_run *run) {
    Task *task = (Task *)run;
    int64_t least = task->fuel_per_pause / MOST_POLLS_PER_PAUSE;
    task->fuel_until_pause -= task->last_fuel > least ? task->last_fuel : least;
    if (task->fuel_until_pause <= 0) {
        task->fuel_until_pause = task->fuel_per_pause;
        pause_for(task, PAUSE_POLL);
    }
    int64_t fuel = affordable_fuel(task, fiber_depth(task->fiber));
    if (fuel < 0) pause_for(task, PAUSE_TOO_DEEP);
    return fuel;
}

static void on_write(sl_run *run, const char *bytes, size_t size) {
    Task *task = (Task *)run;
    if (!task->output) task->output = malloc(OUTPUT_BYTES);
    if (task->output && size <= OUTPUT_BYTES - task->output_size) {
        memcpy(task->output + task->output_size, bytes, size);
        task->output_size += size;
    } else {
        task->text = (sl_text){bytes, size};
        pause_for(task, PAUSE_OUTPUT);
    }
}

static void on_overflow(sl_run *run, const sl_text *message) {
    Task *task = (Task *)run;
    task->text = *message;
    pause_for(task, PAUSE_OVERFLOW);
}

static void on_runaway(sl_run *run, int fills_stack) {
    Task *task = (Task *)run;
    if (!fills_stack || fiber_is_slow_to_fill(task->fiber)) pause_for(task, PAUSE_RUNAWAY);
}

int task_open(Task *task, const sl_export *export, Allowance allowance) {
    task->fiber = fiber_take(allowance.stack_size);
    if (!task->fiber) return 0;
    task->export = export;
    task->fuel_until_pause = task->fuel_per_pause = allowance.fuel_per_pause;
    sl_run *run = &task->run; /* not cleared: most of its trail is written before it is read */
    run->fuel = affordable_fuel(task, 0);
    run->poll = on_poll, run->write = on_write;
    run->overflow = on_overflow, run->runaway = on_runaway;
    run->tables = NULL, run->table_budget = allowance.table_budget, run->release = NULL;
    run->trail.here = 0;
    if (!(export->flags & SL_SHALLOW)) memset(run->trail.repeats, 0, sizeof run->trail.repeats);
    task->output = NULL;
    task->output_size = 0;
    return 1;
}

void task_close(Task *task, int keeps_stack) {
    if (task->run.tables) task->run.release(&task->run);
    if (task->output) free(task->output);
    (keeps_stack ? fiber_give_back : fiber_destroy)(task->fiber);
}

static void run_body(void *argument) {
    Task *task = argument;
    task->body(task);
    task->pause = PAUSE_FINISHED;
}

Pause task_start(Task *task, void (*body)(Task *task)) {
    if (task->run.fuel < 0) return task->pause = PAUSE_TOO_DEEP;
    task->body = body;
    fiber_start(task->fiber, run_body, task);
    return task->pause;
}

Pause task_resume(Task *task) {
    fiber_resume(task->fiber);
    return task->pause;
}
