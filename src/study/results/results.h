/* Builds the results of a study. */
#ifndef FEOSM_STUDY_RESULTS_RESULTS_H
#define FEOSM_STUDY_RESULTS_RESULTS_H

#include "case/plan.h"
#include "study/results/result_table.h"

/* On failure *out is NULL. */
feosm_status feosm_results_create(const feosm_plan *plan, feosm_results **out, feosm_error *err);

/* A copy that lasts as long as the results; equal strings share one. NULL on failure. */
const char *feosm_results_name(feosm_results *results, const char *text, feosm_error *err);

/* `n_runs`, for a thread that solves while another finishes runs. */
int feosm_results_count(const feosm_results *results);

/* A run that belongs to the results, but is not listed in them until it is finished. */
feosm_run *feosm_results_begin_run(feosm_results *results, const feosm_plan *plan, int point,
                                   int position, const feosm_setup *setup, feosm_error *err);

/* NULL unless it has finished. */
feosm_run *feosm_results_run(feosm_results *results, const feosm_plan *plan, int point,
                             int position);

/* A run of no results, with the name and the kind of another. NULL on failure. */
feosm_run *feosm_run_create_like(const feosm_run *run, feosm_error *err);
void feosm_run_destroy(feosm_run *run); /* for such a run alone; accepts NULL */
/* Forgets what was solved, but for the seconds and the field file. */
void feosm_run_restart(feosm_run *run);
/* Exchanges all that was solved with a run that was made like it. */
void feosm_run_swap(feosm_run *run, feosm_run *like);

/* All that summary.json says of a run, and all that it says at its top beside the runs. */
feosm_result_table *feosm_run_table(feosm_run *run);
const feosm_result_table *feosm_run_table_of(const feosm_run *run);
feosm_result_table *feosm_results_table(feosm_results *results);
const feosm_result_table *feosm_results_table_of(const feosm_results *results);

/* Appends a snapshot with zeroed lists of the lengths that `shape` gives. NULL on failure. */
feosm_snapshot *feosm_run_add_step(feosm_run *run, feosm_snapshot shape, feosm_error *err);
/* Takes the last snapshot out of a transient's steps, and keeps it as that of t = 0. */
void feosm_run_keep_start(feosm_run *run);
const feosm_snapshot *feosm_run_start(const feosm_run *run); /* NULL if there is none */

feosm_status feosm_run_add_record(feosm_run *run, feosm_sweep_record record, feosm_error *err);

/* Lists a run. `boundary` is the position of [rectification]'s boundary in its snapshots. */
feosm_status feosm_results_finish_run(feosm_results *results, const feosm_plan *plan,
                                      feosm_run *run, int boundary, feosm_error *err);

#endif
