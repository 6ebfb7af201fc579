/* Solves the runs of a plan one after another, and keeps what they can share. All calls but the
 * first are collective. */
#ifndef FEOSM_STUDY_RUNNER_H
#define FEOSM_STUDY_RUNNER_H

#include "case/plan.h"
#include "study/accuracy/accuracy.h"

/* Must not be moved. */
typedef struct {
    const feosm_plan *plan;
    feosm_workspace workspace;
    feosm_richer *richer;
    feosm_variant variant; /* of the present run */
    feosm_setup *setup;
    bool checked; /* the paths in formulas of results */
} feosm_runner;

void feosm_runner_begin(feosm_runner *runner, const feosm_plan *plan, feosm_mesh_cache *mesh_cache,
                        const feosm_options *options);
/* Frees all but the mesh. The runner can still be used. */
void feosm_runner_clear(feosm_runner *runner);

/* The three stages of a run. The caller may change the setup after the first. */
feosm_status feosm_runner_read(feosm_runner *runner, const feosm_variant *variant,
                               feosm_error *err);
feosm_status feosm_runner_set(feosm_runner *runner, feosm_error *err);
feosm_status feosm_runner_solve(feosm_runner *runner, const feosm_run_options *options,
                                feosm_results *results, feosm_run *run, feosm_error *err);

/* Whether the solution of another run is a safe start for the present one. */
bool feosm_runner_may_continue(const feosm_runner *runner);

#endif
