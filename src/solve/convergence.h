/* Decides when a solve has converged. Collective. */
#ifndef FEOSM_SOLVE_CONVERGENCE_H
#define FEOSM_SOLVE_CONVERGENCE_H

#include "solve/state.h"

/* A change of T that may be no more than its rounding, K. */
double feosm_solver_rounding(const feosm_solver *solver);

/* Finds the range of the iterate, and returns its largest change of T since `before`; infinite if
 * it is no number. */
double feosm_solver_measure(feosm_solver *solver, feosm_error *err);

/* Counts and reports a sweep or step. If its change, and the estimated distance to the solution,
 * are within the tolerance, collects the solution, which has converged if its heat balances. */
feosm_status feosm_iteration_note(feosm_iteration *iteration, double change, double distance,
                                  feosm_error *err);

#endif
