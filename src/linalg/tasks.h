/* Work that is split into OpenMP tasks. */
#ifndef FEOSM_LINALG_TASKS_H
#define FEOSM_LINALG_TASKS_H

#include <omp.h>
#include <stdbool.h>

/* Calls `start` once, and waits for all the tasks that come of it. Inside a parallel region they go
 * to that region's idle threads. */
static inline void feosm_tasks_run(void (*start)(void *context), void *context, bool threaded)
{
    if (omp_in_parallel() || !threaded) {
#pragma omp taskgroup
        start(context);
        return;
    }
#pragma omp parallel
#pragma omp single
    start(context);
}

#endif
