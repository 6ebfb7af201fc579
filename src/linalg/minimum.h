/* A local minimum under bounds and constraints, by NLopt's sequential quadratic programming. */
#ifndef FEOSM_LINALG_MINIMUM_H
#define FEOSM_LINALG_MINIMUM_H

#include "base/error.h"

/* The first step is as long as the objective's gradient, so that should be scaled to suit. */
typedef struct {
    int n, n_constraints;
    const double *low, *high; /* [n] */
    const bool *equality;     /* by constraint: it must be 0, and not just at most 0 */
    double least_step;        /* the search ends once its steps are shorter */
    /* Fills values[1 + n_constraints], with the objective first, and gradients[n] for each in turn.
     * Returns false if there are none at x, which is then stepped back from. Setting *stop or an
     * error ends the search. */
    bool (*evaluate)(void *context, const double *x, double *values, double *gradients, bool *stop,
                     feosm_error *err);
    void *context;
} feosm_minimum_problem;

/* Goes from x[n], and leaves there the last point that had values. The caller keeps the best
 * itself. */
feosm_status feosm_minimum_find(const feosm_minimum_problem *problem, double *x, feosm_error *err);

#endif
