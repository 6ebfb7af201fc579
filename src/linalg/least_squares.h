/* Nonlinear least squares within bounds, by MINPACK's Levenberg-Marquardt method. */
#ifndef FEOSM_LINALG_LEAST_SQUARES_H
#define FEOSM_LINALG_LEAST_SQUARES_H

#include "base/error.h"

/* The variables should be scaled so that a change of 1 is large, but not absurd. */
typedef struct {
    int n_residuals, n;
    const double *low, *high; /* [n] */
    /* Fills residuals[n_residuals] and jacobian[n_residuals * n], by columns. Returns false if
     * there are none at x, which is then stepped back from. An error ends the search. */
    bool (*evaluate)(void *context, const double *x, double *residuals, double *jacobian,
                     feosm_error *err);
    /* Is asked after each evaluation, and told whether it was the best so far. True ends the
     * search. */
    bool (*is_done)(void *context, bool improved, feosm_error *err);
    void *context;
} feosm_least_squares;

/* Goes from x[n] until it is done, or finds no way down. The caller keeps the best point itself. */
feosm_status feosm_least_squares_solve(const feosm_least_squares *problem, const double *x,
                                       feosm_error *err);

/* Whether a variable lies on a bound, and the sum of squares would fall beyond it. */
bool feosm_least_squares_holds(const feosm_least_squares *problem, int k, const double *x,
                               const double *residuals, const double *jacobian);

#endif
