#include "worker_pool.h"

#include <time.h>

#include "raising.h"

#define NANOSECONDS_BETWEEN_POLLS 10000000 /* while the calling thread waits for the others */
#define THREAD_STACK_BYTES (1 << 20) /* programs run on fibers, and the usual 8 MiB would be kept */

typedef struct Pool {
    Assignment assignment;
    Worker *leader;      /* on the calling thread */
    HostMonitor monitor; /* the leader's */
    int has_raised;
    pthread_mutex_t lock; /* guards all that follows */
    pthread_cond_t changed;
    Worker *everyone, *idle, *failed;
    size_t spare_threads, busy;
    int is_stopping;
} Pool;

static Worker *new_worker(Pool *pool) {
    const Assignment *assignment = &pool->assignment;
    Worker *worker = calloc(1, sizeof *worker);
    void *scratch = calloc(1, assignment->scratch_bytes);
    const Function *function = assignment->function;
    Allowance allowance = {function->stack_size, SL_TABLE_BUDGET / assignment->threads,
                           FUEL_PER_PAUSE};
    if (!worker || !scratch || !task_open(&worker->task, function->export, allowance)) {
        free(worker);
        free(scratch);
        return NULL;
    }
    worker->job = assignment->job;
    worker->scratch = scratch;
    worker->pool = pool;
    return worker;
}

static void free_worker(Worker *worker) {
    task_close(&worker->task, worker == worker->pool->leader);
    free(worker->scratch);
    free(worker);
}

static void *work(void *argument);

/* Tries a small stack, and then the default, which much thread-local data may need. */
static int start_thread(Worker *worker) {
    pthread_attr_t small;
    if (pthread_attr_init(&small) != 0) return 0;
    pthread_attr_setstacksize(&small, THREAD_STACK_BYTES);
    int has_started = pthread_create(&worker->thread, &small, work, worker) == 0 ||
                      pthread_create(&worker->thread, NULL, work, worker) == 0;
    pthread_attr_destroy(&small);
    return has_started;
}

/* Gives half of a worker's rows to another, if one is idle or can start. The lock is held. */
static void share(Pool *pool, Worker *giver) {
    if (giver->end - giver->row < 2 || !(pool->idle || pool->spare_threads)) return;
    Worker *taker = pool->idle ? pool->idle : new_worker(pool);
    size_t middle = giver->end - (giver->end - giver->row) / 2;
    if (taker) taker->row = middle, taker->end = giver->end;
    if (pool->idle) {
        pool->idle = taker->next_idle;
        pthread_cond_broadcast(&pool->changed);
    } else if (taker && start_thread(taker)) {
        pool->spare_threads--;
        taker->next = pool->everyone;
        pool->everyone = taker;
    } else {
        if (taker) free_worker(taker);
        pool->spare_threads = 0;
        return;
    }
    giver->end = middle;
    pool->busy++;
}

static void stop(Pool *pool, Worker *failed) {
    pthread_mutex_lock(&pool->lock);
    if (!pool->is_stopping) pool->failed = failed;
    pool->is_stopping = 1;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}

/* Called without the lock, since signal handlers run here. */
static void poll_host(Pool *pool) {
    if (monitor_poll(&pool->monitor, NULL) == 0) return;
    pool->has_raised = 1;
    stop(pool, NULL);
}

/* Returns whether to go on. */
static int answer_poll(Pool *pool, Worker *worker) {
    if (worker == pool->leader) poll_host(pool);
    pthread_mutex_lock(&pool->lock);
    int goes_on = !pool->is_stopping;
    if (goes_on) share(pool, worker);
    pthread_mutex_unlock(&pool->lock);
    return goes_on;
}

static void wait_as_leader(Pool *pool) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NANOSECONDS_BETWEEN_POLLS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_cond_timedwait(&pool->changed, &pool->lock, &until);
    pthread_mutex_unlock(&pool->lock);
    poll_host(pool);
    pthread_mutex_lock(&pool->lock);
}

/* Returns whether the worker was given another share. */
static int wait_for_share(Pool *pool, Worker *worker) {
    pthread_mutex_lock(&pool->lock);
    worker->next_idle = pool->idle;
    pool->idle = worker;
    if (--pool->busy == 0) pthread_cond_broadcast(&pool->changed);
    while (pool->busy && !pool->is_stopping && worker->row == worker->end) {
        if (worker == pool->leader) wait_as_leader(pool);
        else pthread_cond_wait(&pool->changed, &pool->lock);
    }
    int has_share = pool->busy && !pool->is_stopping;
    pthread_mutex_unlock(&pool->lock);
    return has_share;
}

static void *work(void *argument) {
    Worker *worker = argument;
    Pool *pool = worker->pool;
    do {
        Pause pause = task_start(&worker->task, pool->assignment.body);
        while (pause == PAUSE_POLL && answer_poll(pool, worker)) pause = task_resume(&worker->task);
        if (pause != PAUSE_FINISHED || worker->gave_up) {
            stop(pool, worker);
            break;
        }
    } while (wait_for_share(pool, worker));
    return NULL;
}

/* No worker is added from here on: all are idle, or have been told to stop. */
static void join_others(Pool *pool) {
    for (Worker *worker = pool->everyone; worker != pool->leader; worker = worker->next)
        pthread_join(worker->thread, NULL);
}

static void abandon(void *pool) {
    stop(pool, NULL);
    join_others(pool);
}

/* As Python exits, it ends any daemon thread that asks for the GIL. The others must not work
 * on with nobody to stop them. */
static void lead(Pool *pool) {
    pthread_cleanup_push(abandon, pool);
    work(pool->leader);
    pthread_cleanup_pop(0);
}

/* A task to name as the place of a stop. The leader's may have finished long ago. */
static const Task *unfinished_task(const Pool *pool) {
    for (const Worker *worker = pool->everyone; worker; worker = worker->next)
        if (worker->task.pause == PAUSE_POLL) return &worker->task;
    return NULL;
}

/* Nothing that the others use is on this thread's stack. A signal handler may switch greenlets,
 * and other code then uses that stack until it switches back. */
int worker_pool_run(const Assignment *assignment) {
    Pool *pool = malloc(sizeof *pool);
    if (pool) {
        *pool = (Pool){
            .assignment = *assignment,
            .monitor = {.function = assignment->function},
            .lock = PTHREAD_MUTEX_INITIALIZER,
            .changed = PTHREAD_COND_INITIALIZER,
            .spare_threads = assignment->threads - 1,
            .busy = 1,
        };
        pool->everyone = pool->leader = new_worker(pool);
    }
    if (!pool || !pool->leader) {
        free(pool);
        PyErr_NoMemory();
        return -1;
    }
    pool->leader->end = assignment->rows;
    lead(pool);
    join_others(pool);
    monitor_hold_gil(&pool->monitor);
    if (pool->has_raised) {
        raise_verdict(&pool->monitor, unfinished_task(pool));
    } else if (pool->failed) {
        if (pool->failed->gave_up) assignment->raise_reason(pool->failed);
        else raise_failure(assignment->function, &pool->failed->task);
    }
    for (Worker *worker = pool->everyone, *next; worker; worker = next) {
        next = worker->next;
        free_worker(worker);
    }
    int status = pool->is_stopping ? -1 : 0;
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
    return status;
}
