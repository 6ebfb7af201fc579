/* Work that is split into OpenMP tasks. */
#ifndef FEOSM_LINALG_CHOLESKY_TASKS_H
#define FEOSM_LINALG_CHOLESKY_TASKS_H

#include "base/machine.h"
#include "base/memory.h"

#include <omp.h>

/* Calls `start` once, for work on n rows, and waits for all the tasks that come of it. Inside a
 * parallel region they go to that region's idle threads. */
static inline void feosm_tasks_run(void (*start)(void *context), void *context, feosm_index n)
{
    if (omp_in_parallel()) {
#pragma omp taskgroup
        start(context);
        return;
    }
#pragma omp parallel if (n > FEOSM_PARALLEL_WORK)
#pragma omp single
    start(context);
}

#endif
