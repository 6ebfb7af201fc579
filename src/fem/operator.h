/* The discrete equations of a whole model, R(T, q; p) = 0, and their exact derivatives.
 *
 * R has two parts: the heat that each free unknown gains, in W, and the misfit gap - Rc q of each
 * link, in K. A state is the `level`, `u` and `q` of a feosm_solution. The cells are evaluated in
 * patches, which a solver makes its subdomains. Vectors by link are whole on every rank, and so are
 * those by unknown, as far as its mesh goes. Calls that take `err` are collective. */
#ifndef FEOSM_FEM_OPERATOR_H
#define FEOSM_FEM_OPERATOR_H

#include "fem/flows/heat_flows.h"
#include "fem/patches.h"
#include "fem/prescribed.h"

typedef struct {
    const feosm_model *model;
    feosm_physics *physics; /* of the last feosm_operator_prepare */
    feosm_ranks *ranks;
    feosm_prescribed prescribed;
    feosm_patches patches; /* their temperatures are workspace for the calls below */
    feosm_heat_flows *heat_flows;
    double *diagonal; /* the last one found since the last feosm_operator_prepare, or NULL */
} feosm_operator;

/* With patches that suit threads. Borrows the model, whose mesh must be whole. On failure *out is
 * NULL. */
feosm_status feosm_operator_create(feosm_physics *physics, feosm_ranks *ranks, feosm_operator **out,
                                   feosm_error *err);
/* The same, but leaves the patches to the caller, who can already read the prescribed range. */
feosm_status feosm_operator_begin(feosm_physics *physics, feosm_ranks *ranks, feosm_operator **out,
                                  feosm_error *err);
void feosm_operator_destroy(feosm_operator *op); /* accepts NULL */

/* Evaluates and checks all that does not depend on T, at physics->step. Call it for each run and
 * time step. Borrows physics until the next call. Warnings go to `options`. */
feosm_status feosm_operator_prepare(feosm_operator *op, feosm_physics *physics, bool new_run,
                                    const feosm_options *options, feosm_error *err);

/* Puts the prescribed temperatures into a state's u. */
void feosm_operator_fix(const feosm_operator *op, feosm_solution *state);

/* Fills heat[unknown], which is 0 where T is fixed, and misfit[link]. Also brings the state's
 * resistances up to date, and the regions' temperatures that they read. The next three calls need
 * that. */
feosm_status feosm_operator_residual(feosm_operator *op, feosm_solution *state, double *heat,
                                     double *misfit, feosm_error *err);

/* The derivative of both along a change, whose T is by unknown, and dq[link], which may be NULL.
 * Fixed temperatures move with the parameters alone. */
feosm_status feosm_operator_derivative(feosm_operator *op, const feosm_solution *state,
                                       feosm_change change, const double *dq, double *heat,
                                       double *misfit, feosm_error *err);

/* Finds op->diagonal by unknown: that of conduction and the loads, without the links, W/K. Returns
 * it, or NULL on failure. */
const double *feosm_operator_diagonal(feosm_operator *op, const feosm_solution *state,
                                      feosm_error *err);

/* Fills heat[unknown] with the capacity matrix times dT[unknown], J. */
feosm_status feosm_operator_capacity(feosm_operator *op, const feosm_solution *state,
                                     const double *dT, double *heat, feosm_error *err);

/* Fills all else in a state but its Robin parameters, and returns its flows, which hold until the
 * next call. NULL on failure. */
const feosm_flows *feosm_operator_complete(feosm_operator *op, feosm_solution *state,
                                           feosm_error *err);

#endif
