/* A program's run on a fiber. It pauses whenever it needs its host, and never touches Python. */

#pragma once

#include "../interface.h"
#include "fiber.h"

typedef enum {
    PAUSE_FINISHED,
    PAUSE_POLL,     /* it has worked for a while */
    PAUSE_OUTPUT,   /* `output` has no room for `text`, so the host must write both */
    PAUSE_OVERFLOW, /* `text` is the message; it cannot go on */
    PAUSE_TOO_DEEP, /* nor can it after these */
    PAUSE_RUNAWAY
} Pause;

typedef struct Task Task;
struct Task {
    sl_run run;
    Fiber *fiber;
    const sl_export *export;
    int64_t fuel_per_pause, fuel_until_pause;
    int64_t last_fuel; /* what the program was last given */
    void (*body)(Task *task);
    Pause pause;
    sl_text text;
    char *output; /* whole characters only */
    size_t output_size;
};

/* About a tenth of a millisecond. */
#define FUEL_PER_PAUSE ((int64_t)1 << 18)

typedef struct {
    size_t stack_size; /* 0 for the usual */
    size_t table_budget;
    int64_t fuel_per_pause;
} Allowance;

/* Returns 0 if there is no memory for a stack. Otherwise the task must be closed. */
int task_open(Task *task, const sl_export *export, Allowance allowance);
void task_close(Task *task, int keeps_stack);

/* A task that has finished may be started again, and goes on with the fuel that it had left. */
Pause task_start(Task *task, void (*body)(Task *task));
Pause task_resume(Task *task);
