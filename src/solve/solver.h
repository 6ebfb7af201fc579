/* Solves a model's heat balance by optimized Schwarz sweeps. A monolithic solve is the case of one
 * subdomain. The solver keeps its subdomains, orderings and factors from one run or time step to
 * the next. Under MPI every call is collective. */
#ifndef FEOSM_SOLVE_SOLVER_H
#define FEOSM_SOLVE_SOLVER_H

#include "fem/heat_flows.h"

typedef struct feosm_solver feosm_solver;

/* Hears of each sweep. An error ends the solve. */
typedef struct {
    feosm_status (*sweep)(void *context, feosm_sweep_record record, feosm_error *err);
    void *context;
} feosm_watcher;

typedef struct {
    bool converged;
    char failure[sizeof((feosm_error){0}.message)]; /* why not, and what to try */
    bool gave_way; /* it stopped early, since one subdomain is likelier to converge */
    int sweeps, factorizations;
    double predicted_factor, observed_factor; /* as in feosm_run */
    double factor_seconds;
} feosm_outcome;

/* What a solver is made of, and its last solution. */
typedef struct {
    int n_subdomains;
    const char *linear;           /* as in feosm_run */
    const feosm_index *subdomain; /* by cell; -1 if another rank holds the cell */
    const feosm_solution *solution;
    const feosm_flows *flows;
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

/* Makes T[unknown] the solution at time 0, and the only one remembered. */
feosm_status feosm_solver_impose(feosm_solver *solver, const double *T, feosm_error *err);

/* Starts from the remembered solutions, extrapolated to `position`, or afresh if there are none.
 * Failure to converge is no error. */
feosm_status feosm_solver_solve(feosm_solver *solver, double position, const feosm_watcher *watcher,
                                feosm_outcome *outcome, feosm_error *err);

/* Keeps the solution as that at a time, or at a value of a swept parameter. The last three are
 * kept.
 */
feosm_status feosm_solver_remember(feosm_solver *solver, double position, feosm_error *err);
void feosm_solver_forget(feosm_solver *solver);
/* T[unknown] of the last solution remembered (age 0) or of an earlier one; NULL if there is none.
 */
const double *feosm_solver_recall(const feosm_solver *solver, int age);

/* Frees the factors, to make room for the output of a last solution. A later solve remakes them. */
void feosm_solver_drop_factors(feosm_solver *solver);

feosm_solver_view feosm_solver_show(const feosm_solver *solver);

#endif
