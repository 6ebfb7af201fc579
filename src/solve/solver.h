/* Solves a model's heat balance: one steady state, or one time step. The solver keeps its
 * subdomains, orderings and factors from one solve to the next. Under MPI every call is collective.
 */
#ifndef FEOSM_SOLVE_SOLVER_H
#define FEOSM_SOLVE_SOLVER_H

#include "fem/operator.h"
#include "solve/history.h"
#include "solve/outcome.h"

typedef struct feosm_solver feosm_solver;

/* What a solver is made of, and its last solution. */
typedef struct {
    int n_subdomains;
    int factorizations, linear_sweeps; /* since it was made; the latter on linearised equations */
    const char *method, *linear;       /* as a summary spells them */
    const feosm_index *subdomain;      /* by cell; -1 if another rank holds the cell */
    const feosm_solution *solution;
    const feosm_flows *flows;
    feosm_operator *op;
} feosm_solver_view;

/* Divides the model for the run that `physics` describes, of about n_systems to come. Borrows the
 * model and `options`. On failure *out is NULL. */
feosm_status feosm_solver_create(feosm_physics *physics, const feosm_options *options,
                                 int n_systems, feosm_solver **out, feosm_error *err);
void feosm_solver_destroy(feosm_solver *solver); /* accepts NULL */

/* Whether another run on the same model can use this solver. */
bool feosm_solver_fits(const feosm_solver *solver, const feosm_solver_settings *settings);

/* Evaluates and checks all that is known before solving, at physics->step. Call it for each run and
 * time step. Borrows physics until the next call. */
feosm_status feosm_solver_prepare(feosm_solver *solver, feosm_physics *physics, bool new_run,
                                  feosm_error *err);

/* Makes T[unknown] the solution at time 0. */
feosm_status feosm_solver_impose(feosm_solver *solver, const double *T, feosm_error *err);

/* Starts from a history, extrapolated to `position`; afresh if that is NULL or empty. Failure to
 * converge is no error. */
feosm_status feosm_solver_solve(feosm_solver *solver, const feosm_history *history, double position,
                                const feosm_watcher *watcher, feosm_outcome *outcome,
                                feosm_error *err);

/* Adds the solution to a history, as that at a time or at a value of a parameter. */
feosm_status feosm_solver_remember(const feosm_solver *solver, feosm_history *history,
                                   double position, feosm_error *err);

/* The change of the solution that cancels a residual in the operator's form, by the exact Jacobian
 * with shift times the capacity as a further loss. Fills dT[unknown], which is 0 where T is fixed,
 * and dq[link]. `misfit` and `dq` may be NULL. Fails if the error cannot be reduced as asked.
 * A reduction of 1 gives what one sweep finds, as a preconditioner. */
feosm_status feosm_solver_respond(feosm_solver *solver, double shift, const double *heat,
                                  const double *misfit, double reduction, double *dT, double *dq,
                                  feosm_error *err);

/* Gives a new solver the orderings of another that was made for the same mesh and settings, if the
 * two divide it alike. That is then as if it had dropped its factors. */
void feosm_solver_take_orderings(feosm_solver *solver, feosm_solver *other);

/* Frees the factors, to make room for the output of a last solution. A later solve remakes them. */
void feosm_solver_drop_factors(feosm_solver *solver);

feosm_solver_view feosm_solver_show(const feosm_solver *solver);

#endif
