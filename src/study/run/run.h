/* Solves one run of the setup that a workspace holds: its steady state, or its time steps. Both
 * calls are collective. */
#ifndef FEOSM_STUDY_RUN_RUN_H
#define FEOSM_STUDY_RUN_RUN_H

#include "study/fields/observer.h"
#include "study/workspace.h"

/* All zero gives the defaults. */
typedef struct {
    const feosm_observer *observer; /* is shown a transient's fields as they come */
    double position; /* a steady run starts from the workspace's history, carried on to here */
    const feosm_steps *steps; /* for a transient to take in place of its own; not the workspace's */
    /* Is given a run that has converged, while the workspace still holds its factors. */
    feosm_status (*solved)(void *context, feosm_workspace *workspace, feosm_run *run,
                           feosm_error *err);
    void *context;
    /* Receives an interrupt that came in the estimate, and left a result worth keeping. If this is
     * NULL, that is an error like any other. */
    feosm_error *setback;
} feosm_run_options;

/* Fills `run` with its snapshots, and leaves the last solution in the solver. After an error, a
 * transient that has a `failure` still holds its steps so far. */
feosm_status feosm_run_solve(feosm_workspace *workspace, const feosm_run_options *options,
                             feosm_results *results, feosm_run *run, feosm_error *err);

/* Passes a run to `solved`. One with an observer is reported: shows its last field, and gives its
 * warnings. */
feosm_status feosm_run_finish(feosm_workspace *workspace, const feosm_run_options *options,
                              feosm_results *results, feosm_run *run, feosm_error *err);

#endif
