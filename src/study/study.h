/* Carries out a plan: its runs, sweep points and time steps. */
#ifndef FEOSM_STUDY_STUDY_H
#define FEOSM_STUDY_STUDY_H

#include "case/plan.h"
#include "study/fields/observer.h"

/* Keeps the last mesh between plans. */
typedef struct feosm_study feosm_study;

feosm_status feosm_study_create(feosm_study **out, feosm_error *err);
void feosm_study_destroy(feosm_study *study); /* accepts NULL */

/* `options` is not NULL. After an error *out holds the finished runs, or is NULL; under MPI the
 * caller still has to agree on the error. */
feosm_status feosm_study_solve(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, const feosm_observer *observer,
                               feosm_results **out, feosm_error *err);

/* As feosm_case_check. */
feosm_status feosm_study_check(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, char **text, feosm_error *err);

#endif
