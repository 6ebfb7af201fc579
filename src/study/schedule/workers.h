/* Threads that solve stretches side by side. The calling thread hears of their messages and their
 * runs in the order that one thread would have given. */
#ifndef FEOSM_STUDY_SCHEDULE_WORKERS_H
#define FEOSM_STUDY_SCHEDULE_WORKERS_H

#include "study/messages.h"
#include "study/schedule/stretches.h"

/* A mesh of more nodes keeps the threads busy by itself, and is too large to solve several of. */
enum { FEOSM_SMALL_MESH = 50000 };

typedef struct feosm_worker feosm_worker;

typedef struct {
    void *context;
    /* In a worker: solves the runs from `first` to before `end`, or until one fails. It calls
     * feosm_worker_next between two runs. */
    void (*solve)(void *context, feosm_worker *worker, int first, int end, feosm_error *err);
    /* In the calling thread, in order. `err` holds the run's failure, and an error ends the work.
     * After an interrupt the later runs that were begun are still reported. */
    void (*report)(void *context, int index, feosm_error *err);
    /* For those that were begun beyond a failure, once all workers have ended. */
    void (*discard)(void *context, int index);
} feosm_work;

/* How many workers there are threads and memory for. With fewer than two, do without. */
int feosm_workers_count(const feosm_stretches *stretches, const feosm_options *options);

/* Returns false, with nothing done and `err` clear, if the system starts no thread. */
bool feosm_workers_run(const feosm_stretches *stretches, const feosm_work *work,
                       feosm_messages *messages, feosm_error *err);

/* Begins the messages of a worker's workspace. Their options also tell it when to stop. */
void feosm_worker_begin_messages(feosm_worker *worker, feosm_messages *messages);
void feosm_worker_next(feosm_worker *worker);

/* Before a solver is made. On a mesh that is not small, waits until all earlier runs are over, and
 * takes all threads. So at most one large problem is in memory. `worker` may be NULL. */
feosm_status feosm_worker_admit(feosm_worker *worker, feosm_index n_nodes, feosm_error *err);

#endif
