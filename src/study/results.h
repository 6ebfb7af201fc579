/* Builds the results of a study. */
#ifndef FEOSM_STUDY_RESULTS_H
#define FEOSM_STUDY_RESULTS_H

#include "case/plan.h"

/* On failure *out is NULL. */
feosm_status feosm_results_create(const feosm_plan *plan, feosm_results **out, feosm_error *err);

/* A copy that lasts as long as the results; equal strings share one. NULL on failure. */
const char *feosm_results_name(feosm_results *results, const char *text, feosm_error *err);

/* A run that belongs to the results, but is not listed in them until it is finished. */
feosm_run *feosm_results_begin_run(feosm_results *results, const feosm_plan *plan, int point,
                                   int position, const feosm_setup *setup, feosm_error *err);

/* Appends a snapshot with zeroed lists of the lengths that `shape` gives. NULL on failure. */
feosm_snapshot *feosm_run_add_step(feosm_run *run, feosm_snapshot shape, feosm_error *err);
feosm_status feosm_run_add_record(feosm_run *run, feosm_sweep_record record, feosm_error *err);

/* Lists a run. `boundary` is the position of [rectification]'s boundary in its snapshots. */
void feosm_results_finish_run(feosm_results *results, const feosm_plan *plan, feosm_run *run,
                              int boundary);

#endif
