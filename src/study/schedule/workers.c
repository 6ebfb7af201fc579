#include "study/schedule/workers.h"

#include "base/room.h"

#include <locale.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

/* A small mesh with its estimate takes up to half of this, and Gmsh about as much for a million
 * nodes. */
static const double WORKER_BYTES = 2e9;
enum { POLL_NANOSECONDS = 20000000 };

typedef struct held_message {
    struct held_message *next;
    feosm_message message;
} held_message;

typedef struct {
    held_message *first, *last;
    bool over;
    const feosm_error *failure; /* its worker's; NULL if it has not failed */
} run_state;

typedef struct {
    const feosm_stretches *stretches;
    const feosm_work *work;
    feosm_messages *messages;
    locale_t locale;

    pthread_mutex_t lock;      /* for all that follows */
    pthread_cond_t news, turn; /* for the calling thread; for workers that wait to be admitted */
    run_state *runs;
    int next_stretch, n_busy;
    int front;               /* all runs before this one have been reported */
    atomic_int end;          /* no run from this one on is wanted */
    atomic_bool interrupted; /* nor any other */
} workforce;

struct feosm_worker {
    workforce *all;
    pthread_t thread;
    feosm_options options;
    int index;        /* of its present run */
    feosm_error err;  /* it ends at its first failure */
    feosm_error lost; /* why a message could not be held */
};

/* ---- In a worker ---- */

static bool must_stop(void *context)
{
    const feosm_worker *worker = context;
    return worker->all->interrupted || worker->index >= worker->all->end;
}

/* Progress is of use only as it happens. */
static void hold(void *context, const feosm_message *message)
{
    feosm_worker *worker = context;
    workforce *all = worker->all;
    pthread_mutex_lock(&all->lock);
    bool wanted = message->level != FEOSM_PROGRESS || worker->index == all->front;
    held_message *held = wanted ? FEOSM_NEW(held_message, 1, &worker->lost) : NULL;
    const char *text = held ? feosm_string_copy(message->text, &worker->lost) : NULL;
    if (text) {
        run_state *run = &all->runs[worker->index];
        held->message = (feosm_message){message->level, text, message->subject};
        run->last = *(run->first ? &run->last->next : &run->first) = held;
    } else {
        feosm_free(held);
    }
    pthread_mutex_unlock(&all->lock);
}

static void hold_text(void *context, feosm_level level, const char *text)
{
    hold(context, &(feosm_message){level, text, 0});
}

void feosm_worker_begin_messages(feosm_worker *worker, feosm_messages *messages)
{
    feosm_messages_begin(messages, &worker->options);
    messages->hold = hold;
}

/* The threads of workers that have ended go to the others. Call it with the lock. */
static void begin_run(feosm_worker *worker, int index)
{
    worker->index = index;
    omp_set_num_threads(worker->all->messages->options.threads / worker->all->n_busy);
}

/* Call it with the lock. */
static void end_run(feosm_worker *worker)
{
    workforce *all = worker->all;
    if (worker->lost.status && !worker->err.status) worker->err = worker->lost;
    all->runs[worker->index].over = true;
    if (worker->err.status) {
        all->runs[worker->index].failure = &worker->err;
        if (worker->index < all->end) all->end = worker->index + 1;
    }
    pthread_cond_signal(&all->news);
}

void feosm_worker_next(feosm_worker *worker)
{
    pthread_mutex_lock(&worker->all->lock);
    end_run(worker);
    begin_run(worker, worker->index + 1);
    pthread_mutex_unlock(&worker->all->lock);
}

feosm_status feosm_worker_admit(feosm_worker *worker, feosm_index n_nodes, feosm_error *err)
{
    if (!worker || n_nodes <= FEOSM_SMALL_MESH) return err->status;
    workforce *all = worker->all;
    pthread_mutex_lock(&all->lock);
    while (all->front < worker->index && !must_stop(worker))
        pthread_cond_wait(&all->turn, &all->lock);
    pthread_mutex_unlock(&all->lock);
    omp_set_num_threads(all->messages->options.threads);
    return feosm_poll(&worker->options, err);
}

static void *take_stretches(void *context)
{
    feosm_worker *worker = context;
    workforce *all = worker->all;
    const int *start = all->stretches->start;
    uselocale(all->locale);
    pthread_mutex_lock(&all->lock);
    while (!worker->err.status && start[all->next_stretch] < all->end) {
        const int stretch = all->next_stretch++;
        begin_run(worker, start[stretch]);
        pthread_mutex_unlock(&all->lock);
        all->work->solve(all->work->context, worker, start[stretch], start[stretch + 1],
                         &worker->err);
        pthread_mutex_lock(&all->lock);
        end_run(worker);
    }
    all->n_busy--;
    pthread_mutex_unlock(&all->lock);
    return NULL;
}

/* ---- In the calling thread ---- */

/* Frees the list, and passes it on unless `messages` is NULL. */
static void release_messages(held_message *list, feosm_messages *messages)
{
    for (held_message *next = NULL; list; list = next) {
        next = list->next;
        if (messages) feosm_messages_pass(messages, &list->message);
        feosm_free(list->message.text);
        feosm_free(list);
    }
}

static void wait_for_news(workforce *all)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += POLL_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_cond_clockwait(&all->news, &all->lock, CLOCK_MONOTONIC, &until);
}

/* Tells the messages of a run as they come, and watches for an interrupt, until the run is over. */
static void attend(workforce *all, int index)
{
    run_state *run = &all->runs[index];
    for (bool over = false; !over;) {
        pthread_mutex_lock(&all->lock);
        all->front = index;
        pthread_cond_broadcast(&all->turn);
        if (!run->over) wait_for_news(all);
        held_message *list = run->first;
        run->first = NULL;
        over = run->over;
        pthread_mutex_unlock(&all->lock);
        release_messages(list, all->messages);
        if (feosm_poll(&all->messages->options, &(feosm_error){0})) all->interrupted = true;
    }
}

/* Ctrl-C also reaches Gmsh, whose end a worker may see before it is told of the interrupt. */
static void report(const workforce *all, int index, feosm_error *err)
{
    const feosm_error *failure = all->runs[index].failure;
    if (failure && failure->status == FEOSM_ERROR_SYSTEM) feosm_poll(&all->messages->options, err);
    if (failure && !err->status) *err = *failure;
    all->work->report(all->work->context, index, err);
}

/* What the workers did beyond the run that ended the study depends on their speed. An interrupt
 * keeps it, and a failure must leave what one thread would have. */
static void settle(const workforce *all, int index)
{
    release_messages(all->runs[index].first, all->interrupted ? all->messages : NULL);
    if (all->interrupted)
        report(all, index, &(feosm_error){0});
    else
        all->work->discard(all->work->context, index);
}

static int start_workers(workforce *all, feosm_worker *workers, int count)
{
    const feosm_options *caller = all->messages->caller;
    const feosm_options options = {.threads = caller->threads / count,
                                   .message = caller->message ? hold_text : NULL,
                                   .interrupted = must_stop};
    int started = 0;
    pthread_mutex_lock(&all->lock);
    for (; started < count; started++) {
        feosm_worker *worker = &workers[started];
        worker->all = all;
        worker->options = options;
        worker->options.context = worker;
        if (pthread_create(&worker->thread, NULL, take_stretches, worker)) break;
    }
    all->n_busy = started;
    pthread_mutex_unlock(&all->lock);
    return started;
}

static void end_workers(workforce *all, feosm_worker *workers, int count)
{
    pthread_mutex_lock(&all->lock);
    all->end = 0;
    pthread_cond_broadcast(&all->turn);
    pthread_mutex_unlock(&all->lock);
    for (int i = 0; i < count; i++)
        pthread_join(workers[i].thread, NULL);
}

/* Under ulimit -v every check for room would race with the other workers. */
int feosm_workers_count(const feosm_stretches *stretches, const feosm_options *options)
{
    if (isfinite(feosm_room_limit())) return 1;
    return (int)fmin(fmin(stretches->count, options->threads), feosm_room_shared() / WORKER_BYTES);
}

bool feosm_workers_run(const feosm_stretches *stretches, const feosm_work *work,
                       feosm_messages *messages, feosm_error *err)
{
    const int n_runs = stretches->start[stretches->count];
    const int wanted = feosm_workers_count(stretches, messages->caller);
    workforce all = {.stretches = stretches,
                     .work = work,
                     .messages = messages,
                     .locale = uselocale((locale_t)0),
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .news = PTHREAD_COND_INITIALIZER,
                     .turn = PTHREAD_COND_INITIALIZER,
                     .runs = FEOSM_NEW(run_state, n_runs, err),
                     .end = n_runs};
    feosm_worker *workers = FEOSM_NEW(feosm_worker, wanted, err);
    const int count = err->status ? 0 : start_workers(&all, workers, wanted);
    int index = 0;
    for (; count && index < n_runs && !err->status; index++) {
        attend(&all, index);
        report(&all, index, err);
    }
    end_workers(&all, workers, count);
    for (; count && index < n_runs; index++)
        if (all.runs[index].over) settle(&all, index);
    feosm_free(workers);
    feosm_free(all.runs);
    return count > 0 || err->status;
}
