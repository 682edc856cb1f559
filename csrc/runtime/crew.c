#include "crew.h"

#include <time.h>

#include "raising.h"

#define NANOSECONDS_BETWEEN_POLLS 10000000 /* while the calling thread waits for the others */
#define THREAD_STACK_BYTES (1 << 20) /* programs run on fibers, and the usual 8 MiB would be kept */

typedef struct Crew {
    Assignment assignment;
    Worker *leader; /* on the calling thread */
    Watch watch;    /* the leader's */
    int has_raised;
    pthread_mutex_t lock; /* guards all that follows */
    pthread_cond_t changed;
    Worker *everyone, *idle, *failed;
    size_t vacancies, busy;
    int is_stopping;
} Crew;

static Worker *hire(Crew *crew) {
    const Assignment *assignment = &crew->assignment;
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
    worker->crew = crew;
    return worker;
}

static void dismiss(Worker *worker) {
    task_close(&worker->task, worker == worker->crew->leader);
    free(worker->scratch);
    free(worker);
}

static void *work(void *argument);

/* A process with much thread-local data may need the usual stack. */
static int start_thread(Worker *worker) {
    pthread_attr_t small;
    if (pthread_attr_init(&small) != 0) return 0;
    pthread_attr_setstacksize(&small, THREAD_STACK_BYTES);
    int has_started = pthread_create(&worker->thread, &small, work, worker) == 0 ||
                      pthread_create(&worker->thread, NULL, work, worker) == 0;
    pthread_attr_destroy(&small);
    return has_started;
}

/* With the lock held. A thread that cannot be had is done without. */
static void share(Crew *crew, Worker *giver) {
    if (giver->end - giver->row < 2 || !(crew->idle || crew->vacancies)) return;
    Worker *taker = crew->idle ? crew->idle : hire(crew);
    size_t middle = giver->end - (giver->end - giver->row) / 2;
    if (taker) taker->row = middle, taker->end = giver->end;
    if (crew->idle) {
        crew->idle = taker->next_idle;
        pthread_cond_broadcast(&crew->changed);
    } else if (taker && start_thread(taker)) {
        crew->vacancies--;
        taker->next = crew->everyone;
        crew->everyone = taker;
    } else {
        if (taker) dismiss(taker);
        crew->vacancies = 0;
        return;
    }
    giver->end = middle;
    crew->busy++;
}

static void stop(Crew *crew, Worker *failed) {
    pthread_mutex_lock(&crew->lock);
    if (!crew->is_stopping) crew->failed = failed;
    crew->is_stopping = 1;
    pthread_cond_broadcast(&crew->changed);
    pthread_mutex_unlock(&crew->lock);
}

/* Without the lock, since signal handlers run here. */
static void mind_python(Crew *crew) {
    if (watch_poll(&crew->watch, NULL) == 0) return;
    crew->has_raised = 1;
    stop(crew, NULL);
}

/* Returns whether to go on. */
static int answer_poll(Crew *crew, Worker *worker) {
    if (worker == crew->leader) mind_python(crew);
    pthread_mutex_lock(&crew->lock);
    int goes_on = !crew->is_stopping;
    if (goes_on) share(crew, worker);
    pthread_mutex_unlock(&crew->lock);
    return goes_on;
}

static void wait_as_leader(Crew *crew) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NANOSECONDS_BETWEEN_POLLS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_cond_timedwait(&crew->changed, &crew->lock, &until);
    pthread_mutex_unlock(&crew->lock);
    mind_python(crew);
    pthread_mutex_lock(&crew->lock);
}

/* Returns whether the worker was given another share. */
static int wait_for_share(Crew *crew, Worker *worker) {
    pthread_mutex_lock(&crew->lock);
    worker->next_idle = crew->idle;
    crew->idle = worker;
    if (--crew->busy == 0) pthread_cond_broadcast(&crew->changed);
    while (crew->busy && !crew->is_stopping && worker->row == worker->end) {
        if (worker == crew->leader) wait_as_leader(crew);
        else pthread_cond_wait(&crew->changed, &crew->lock);
    }
    int has_share = crew->busy && !crew->is_stopping;
    pthread_mutex_unlock(&crew->lock);
    return has_share;
}

static void *work(void *argument) {
    Worker *worker = argument;
    Crew *crew = worker->crew;
    do {
        Pause pause = task_start(&worker->task, crew->assignment.body);
        while (pause == PAUSE_POLL && answer_poll(crew, worker)) pause = task_resume(&worker->task);
        if (pause != PAUSE_FINISHED || worker->gave_up) {
            stop(crew, worker);
            break;
        }
    } while (wait_for_share(crew, worker));
    return NULL;
}

/* Nobody is hired from here on: all are idle, or have been told to stop. */
static void join_others(Crew *crew) {
    for (Worker *worker = crew->everyone; worker != crew->leader; worker = worker->next)
        pthread_join(worker->thread, NULL);
}

static void abandon(void *crew) {
    stop(crew, NULL);
    join_others(crew);
}

/* As Python exits, it ends any daemon thread that asks for the GIL. The others must not work
 * on with nobody to stop them. */
static void lead(Crew *crew) {
    pthread_cleanup_push(abandon, crew);
    work(crew->leader);
    pthread_cleanup_pop(0);
}

/* The leader may have done its own share long ago. */
static const Task *unfinished_task(const Crew *crew) {
    for (const Worker *worker = crew->everyone; worker; worker = worker->next)
        if (worker->task.pause == PAUSE_POLL) return &worker->task;
    return NULL;
}

/* Nothing that the others use is on this thread's stack. A signal handler may switch greenlets,
 * and that lends the stack to other code until it switches back. */
int crew_run(const Assignment *assignment) {
    Crew *crew = malloc(sizeof *crew);
    if (crew) {
        *crew = (Crew){
            .assignment = *assignment,
            .watch = {.function = assignment->function},
            .lock = PTHREAD_MUTEX_INITIALIZER,
            .changed = PTHREAD_COND_INITIALIZER,
            .vacancies = assignment->threads - 1,
            .busy = 1,
        };
        crew->everyone = crew->leader = hire(crew);
    }
    if (!crew || !crew->leader) {
        free(crew);
        PyErr_NoMemory();
        return -1;
    }
    crew->leader->end = assignment->rows;
    lead(crew);
    join_others(crew);
    watch_hold_gil(&crew->watch);
    if (crew->has_raised) {
        raise_verdict(&crew->watch, unfinished_task(crew));
    } else if (crew->failed) {
        if (crew->failed->gave_up) assignment->raise_reason(crew->failed);
        else raise_failure(assignment->function, &crew->failed->task);
    }
    for (Worker *worker = crew->everyone, *next; worker; worker = next) {
        next = worker->next;
        dismiss(worker);
    }
    int status = crew->is_stopping ? -1 : 0;
    pthread_cond_destroy(&crew->changed);
    pthread_mutex_destroy(&crew->lock);
    free(crew);
    return status;
}
