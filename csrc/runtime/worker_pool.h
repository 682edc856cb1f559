/* Shares a range of rows among threads.
 *
 * The calling thread starts with all of it. Whenever a thread's task polls, it hands half of what
 * it has left to an idle thread, or to a new one. So a short job starts no thread, uneven work
 * balances itself, and no thread outlives the job, which keeps `fork` safe. */

#pragma once

#include "host_monitor.h"

#include <pthread.h>

typedef struct Worker Worker;
struct Worker {
    Task task;
    size_t row, end; /* its share; `end` may come closer at any poll, but stays past `row` */
    const void *job;
    void *scratch; /* zeros at first */
    int gave_up;   /* the body sets this to stop all workers */
    struct Pool *pool;
    pthread_t thread;
    Worker *next, *next_idle;
};

typedef struct {
    const Function *function;
    const void *job; /* not on the caller's stack: see worker_pool_run */
    size_t rows, threads, scratch_bytes;
    void (*body)(Task *worker);                /* does the worker's share; has no GIL */
    void (*raise_reason)(const Worker *worker); /* for a worker that gave up */
} Assignment;

/* Returns -1 with an exception set, or 0. */
int worker_pool_run(const Assignment *assignment);
