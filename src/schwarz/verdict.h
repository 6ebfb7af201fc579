/* Decides whether the sweeps have converged, and says why not. */
#ifndef FEOSM_SCHWARZ_VERDICT_H
#define FEOSM_SCHWARZ_VERDICT_H

#include "solve/solver.h"

/* A change of T past which the iteration is given up, K. */
#define FEOSM_RUNAWAY 1e30

typedef struct {
    double residual;                     /* the unbalanced heat, over the largest flow */
    double least_residual, least_change; /* so far; they start infinite */
    int stalls;                          /* audits since either fell */
    bool passed;
    bool excused; /* passed although the heat does not balance, since rounding hides the flows */
} feosm_audit;

typedef struct {
    double change, earlier; /* of the last sweep, and of the third before it or 0 */
    feosm_audit audit;
} feosm_ending;

/* Whether the last change, and the estimated distance to the solution, are small enough. */
bool feosm_solver_is_settled(const feosm_solver *solver, double change, double distance);

/* Collects the solution, and checks the heat that it leaves unbalanced. */
feosm_status feosm_solver_audit(feosm_solver *solver, double change, feosm_audit *audit,
                                feosm_error *err);

/* The largest nodal error of a steady iterate against `exact`; left alone without that. */
feosm_status feosm_solver_measure_error(const feosm_solver *solver, double *error,
                                        feosm_error *err);

/* Fills outcome->failure, or warns of doubts. A solution at which a law is invalid is bad input. */
feosm_status feosm_solver_explain(feosm_solver *solver, const feosm_ending *ending,
                                  feosm_outcome *outcome, feosm_error *err);

#endif
