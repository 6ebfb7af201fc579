/* Solves a run as [accuracy] asks: with an estimate of its errors, and to a tolerance. */
#ifndef FEOSM_STUDY_ACCURACY_ACCURACY_H
#define FEOSM_STUDY_ACCURACY_ACCURACY_H

#include "study/run/run.h"

/* What the estimates of one workspace's runs share. */
typedef struct feosm_richer feosm_richer;
void feosm_richer_destroy(feosm_richer *richer); /* accepts NULL */

/* Does all of feosm_run_solve and feosm_run_finish, and leaves in the workspace's solver the
 * solution on its own mesh. *richer starts as NULL, and the caller destroys it after the last run.
 * Collective. */
feosm_status feosm_accuracy_solve(feosm_workspace *workspace, feosm_richer **richer,
                                  const feosm_run_options *options, feosm_results *results,
                                  feosm_run *run, feosm_error *err);

#endif
