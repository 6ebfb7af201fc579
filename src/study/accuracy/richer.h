/* The richer problem that a solution is compared with: quadratic cells for linear ones, and halved
 * cells for quadratic ones. */
#ifndef FEOSM_STUDY_ACCURACY_RICHER_H
#define FEOSM_STUDY_ACCURACY_RICHER_H

#include "accuracy/transfer.h"
#include "fem/operator.h"
#include "study/run/run.h"

typedef struct feosm_richer {
    int n_models; /* of the workspace, when this was made for it */
    feosm_refinement refinement;
    feosm_workspace workspace;
    feosm_transfer transfer;
    feosm_operator *op;
    feosm_solution state;
} feosm_richer;

/* Sets *richer to the run of a workspace, without a solver. It is made anew unless it
 * was made for the same model. Collective. */
feosm_status feosm_richer_bind(const feosm_workspace *workspace, feosm_richer **richer,
                               feosm_error *err);
void feosm_richer_destroy(feosm_richer *richer); /* accepts NULL */

/* Fills `run` and `view` from the richer steady state, which it finds by correcting the solution of
 * the parent's solver. Leaves both as they are if that does not settle. Collective. */
feosm_status feosm_richer_correct(feosm_richer *richer, feosm_solver *solver,
                                  feosm_results *results, feosm_run *run, feosm_solver_view *view,
                                  feosm_error *err);

/* As feosm_workspace_derive, for runs that are only compared with. */
void feosm_scratch_begin(feosm_workspace *scratch, const feosm_workspace *parent,
                         const feosm_mesh *mesh);
/* Sets such a workspace and solves it. Failure to converge is an error. Collective. */
feosm_status feosm_scratch_solve(feosm_workspace *scratch, const feosm_setup *setup,
                                 const feosm_run_options *options, feosm_results *results,
                                 feosm_run *run, feosm_error *err);

#endif
