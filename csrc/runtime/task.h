/* A program's run on a fiber. It pauses whenever it needs its host, and never touches Python. */

#pragma once

#include "../interface.h"
#include "fiber.h"

typedef enum {
    PAUSE_FINISHED,
    PAUSE_POLL,     /* it has worked for a while */
    PAUSE_OUTPUT,   /* `output` has no room for `text`, so the host must write both */
    PAUSE_OVERFLOW, /* `text` is the message; it cannot go on */
    PAUSE_TOO_DEEP  /* nor can it after this */
} Pause;

typedef struct Task Task;
struct Task {
    sl_run run;
    Fiber *fiber;
    size_t stack_step;
    size_t fuel_per_poll; /* the host may lower it before the start */
    void (*body)(Task *task);
    Pause pause;
    sl_text text;
    char *output; /* whole characters only */
    size_t output_size;
};

/* Returns 0 if there is no memory for a stack. Otherwise the task must be closed. */
int task_open(Task *task, const sl_export *export, size_t table_budget);
void task_close(Task *task);

Pause task_start(Task *task, void (*body)(Task *task));
Pause task_resume(Task *task);
