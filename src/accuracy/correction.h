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

/* Linearised equations, as feosm_solver_respond takes them, with several loads. The vectors lie end
 * to end, each by unknown and then by link. */
typedef struct {
    double shift;
    int count;
    const double *loads;
    double *x;     /* comes as a guess, which is 0 where T is fixed */
    bool energies; /* are all that is read from x; they are stationary, which saves work */
} feosm_linear_task;

/* Likewise corrects each x, about a state whose resistances are up to date. */
feosm_status feosm_correction_respond(feosm_solver *solver, const feosm_transfer *transfer,
                                      feosm_operator *op, feosm_solution *state,
                                      const feosm_linear_task *task, bool *settled,
                                      feosm_error *err);

#endif
