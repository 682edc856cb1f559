#include "task.h"

#include <stdlib.h>
#include <string.h>

#define FUEL_PER_POLL ((size_t)1 << 18) /* about a tenth of a millisecond */
#define STACK_RESERVE ((size_t)512 << 10) /* for the C library and signal handlers */
#define OUTPUT_BYTES ((size_t)32 << 10)

/* No more than the stack can take, should every unit go to a recursive call. */
static int64_t affordable_fuel(const Task *task, size_t room) {
    size_t reserve = STACK_RESERVE + 2 * task->stack_step;
    if (room < reserve) return -1;
    room -= reserve;
    if (room / FUEL_PER_POLL >= task->stack_step) return (int64_t)task->fuel_per_poll;
    room /= task->stack_step;
    return (int64_t)(room < task->fuel_per_poll ? room : task->fuel_per_poll);
}

static void pause_for(Task *task, Pause pause) {
    task->pause = pause;
    fiber_suspend(task->fiber);
}

static int64_t on_poll(sl_run *run) {
    Task *task = (Task *)run;
    int64_t fuel = affordable_fuel(task, fiber_room(task->fiber));
    pause_for(task, fuel < 0 ? PAUSE_TOO_DEEP : PAUSE_POLL);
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

int task_open(Task *task, const sl_export *export, size_t table_budget) {
    task->run = (sl_run){0, on_poll, on_write, on_overflow, NULL, table_budget, NULL};
    task->stack_step = export->stack_step;
    task->fuel_per_poll = FUEL_PER_POLL;
    task->output = NULL;
    task->output_size = 0;
    task->fiber = fiber_take();
    return task->fiber != NULL;
}

void task_close(Task *task) {
    if (task->run.tables) task->run.release(&task->run);
    if (task->output) free(task->output);
    fiber_give_back(task->fiber);
}

static void run_body(void *argument) {
    Task *task = argument;
    task->body(task);
    task->pause = PAUSE_FINISHED;
}

Pause task_start(Task *task, void (*body)(Task *task)) {
    task->run.fuel = affordable_fuel(task, fiber_size(task->fiber));
    if (task->run.fuel < 0) return task->pause = PAUSE_TOO_DEEP;
    task->body = body;
    fiber_start(task->fiber, run_body, task);
    return task->pause;
}

Pause task_resume(Task *task) {
    fiber_resume(task->fiber);
    return task->pause;
}
