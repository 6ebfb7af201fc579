/* Runs a library that treats the process as its own, without disturbing the host program. */
#ifndef FEOSM_BASE_ISOLATION_H
#define FEOSM_BASE_ISOLATION_H

#include "base/error.h"

/* Calls `work`, which may install signal handlers and seed rand(): the host keeps its own handlers
 * and its place in its random sequence. Callers take turns. Signals for the calling thread wait
 * until the work is done. `work` has a stack of 1 MB, and must not use OpenMP. */
feosm_status feosm_isolation_run(void (*work)(void *context), void *context, feosm_error *err);

#endif
