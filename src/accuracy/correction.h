/* One rough Newton step from a solution into a richer space, which needs no factor of its own. */
#ifndef FEOSM_ACCURACY_CORRECTION_H
#define FEOSM_ACCURACY_CORRECTION_H

#include "accuracy/transfer.h"
#include "fem/operator.h"
#include "solve/solver.h"

/* Fills the level, u and q of `state` from the solver's last solution. */
void feosm_correction_start(const feosm_solver *solver, const feosm_transfer *transfer,
                            feosm_solution *state);

/* Corrects them, for the operator of the transfer's fine model. *settled tells whether the step has
 * reached that model's solution, to about a tenth of its length. Collective. */
feosm_status feosm_correction_solve(feosm_solver *solver, const feosm_transfer *transfer,
                                    feosm_operator *op, feosm_solution *state, bool *settled,
                                    feosm_error *err);

/* Likewise corrects x towards what feosm_solver_respond would give on the fine model, about a state
 * whose resistances are up to date. Both x and `load` are by unknown and then by link; x is 0 where
 * T is fixed. It takes less work if only `energies` are read, which are stationary in x. */
feosm_status feosm_correction_respond(feosm_solver *solver, const feosm_transfer *transfer,
                                      feosm_operator *op, feosm_solution *state, double shift,
                                      const double *load, bool energies, double *x, bool *settled,
                                      feosm_error *err);

#endif
