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
    bool borrows; /* that */
    feosm_workspace workspace;
    feosm_transfer transfer;
    feosm_operator *op;
    feosm_solution state;
    bool corrected; /* `state` holds its steady solution, and not the workspace's solver */
} feosm_richer;

/* Sets *richer to the run of a workspace, without a solver. It is made anew unless it
 * was made for the same model. Collective. */
feosm_status feosm_richer_bind(const feosm_workspace *workspace, feosm_richer **richer,
                               feosm_error *err);
/* Makes a new one for another workspace on the same mesh, which borrows the refinement of `other`.
 */
feosm_status feosm_richer_bind_beside(const feosm_workspace *workspace, const feosm_richer *other,
                                      feosm_richer **richer, feosm_error *err);
void feosm_richer_destroy(feosm_richer *richer); /* accepts NULL */

/* All that follows is collective. */

/* Prepares the operator for a run. */
feosm_status feosm_richer_prepare(feosm_richer *richer, feosm_error *err);
/* Completes `state`, and shows it. */
feosm_solver_view feosm_richer_show(feosm_richer *richer, feosm_error *err);

/* Corrects `state` with the help of the parent's solver, adds its snapshot to `run`, and fills
 * `view`. Leaves both as they are if that does not settle. */
feosm_status feosm_richer_correct(feosm_richer *richer, feosm_solver *solver,
                                  feosm_results *results, feosm_run *run, feosm_solver_view *view,
                                  feosm_error *err);
/* Finds the steady state with a solver of its own. Failure to converge is an error. */
feosm_status feosm_richer_settle(feosm_richer *richer, feosm_error *err);
/* Finds it in the first way from the solver's solution, or else in the second, and lists it. */
feosm_status feosm_richer_solve(feosm_richer *richer, feosm_solver *solver, feosm_results *results,
                                feosm_run *run, feosm_solver_view *view, feosm_error *err);

/* As feosm_workspace_derive, for runs that are only compared with. */
void feosm_scratch_begin(feosm_workspace *scratch, const feosm_workspace *parent,
                         const feosm_mesh *mesh);
/* As feosm_workspace_settle and feosm_run_solve, but failure to converge is an error. */
feosm_status feosm_scratch_settle(feosm_workspace *scratch, feosm_error *err);
feosm_status feosm_scratch_solve(feosm_workspace *scratch, const feosm_run_options *options,
                                 feosm_results *results, feosm_run *run, feosm_error *err);

#endif
