/* Shares work on subdomains among threads. */
#ifndef FEOSM_SCHWARZ_THREADS_H
#define FEOSM_SCHWARZ_THREADS_H

#include "schwarz/subdomain.h"

typedef feosm_status feosm_task(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                                feosm_error *err);

/* Runs a task on the subdomains chosen[count]: side by side where that is
 * faster than one by one with all threads. `threaded` says that the task makes good use of them. */
feosm_status feosm_subdomains_run(const feosm_decomposition *dd, const int *chosen, int count,
                                  feosm_task *task, bool threaded, feosm_error *err);

#endif
