/* What a solve tells as it goes, and when it has ended. */
#ifndef FEOSM_SOLVE_OUTCOME_H
#define FEOSM_SOLVE_OUTCOME_H

#include "base/error.h"

/* Hears of each sweep and Newton step. An error ends the solve. */
typedef struct {
    feosm_status (*sweep)(void *context, feosm_sweep_record record, feosm_error *err);
    void *context;
} feosm_watcher;

typedef struct {
    bool converged;
    bool hopeless; /* the part runs away, or falls below absolute zero: no iteration would do */
    char failure[sizeof((feosm_error){0}.message)]; /* why it did not converge, and what to try */
    int sweeps;                                     /* with the Newton steps; at most max_sweeps */
    int newton_steps;                               /* 0 if the sweeps did it all */
    int factorizations;
    double distance;                          /* from the solution of the equations, estimated, K */
    double predicted_factor, observed_factor; /* as in feosm_run */
    double factor_seconds;
} feosm_outcome;

#endif
