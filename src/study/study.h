/* Carries out a plan: its runs, sweep points and time steps. */
#ifndef FEOSM_STUDY_STUDY_H
#define FEOSM_STUDY_STUDY_H

#include "case/plan.h"
#include "study/field.h"

/* Keeps the last mesh between plans. */
typedef struct feosm_study feosm_study;

/* Called on every rank, from the main thread. Any function may be NULL. An error ends the study. */
typedef struct {
    void *context;
    /* A solution to store. The run has its name, point, parameters and `transient`. The observer
     * may set run->field to a string from feosm_allocate, which the run then owns. */
    feosm_status (*field)(void *context, feosm_run *run, const feosm_field *field,
                          feosm_error *err);
    /* One more run has finished. Runs may finish in another order than they are listed in. */
    feosm_status (*run_finished)(void *context, const feosm_results *results, feosm_error *err);
} feosm_observer;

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
