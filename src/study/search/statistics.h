/* What the linearised problem at one point says of a fit. */
#ifndef FEOSM_STUDY_SEARCH_STATISTICS_H
#define FEOSM_STUDY_SEARCH_STATISTICS_H

#include "case/analysis.h"

typedef struct {
    int m, n;
    const double *residuals; /* [m], each over its standard deviation */
    const double *jacobian;  /* [m * n] by columns, likewise */
} feosm_linearised;

/* Directions in which the residuals do not change are left out of the first two. */
typedef struct {
    double step[FEOSM_MAX_SOUGHT]; /* Gauss and Newton's */
    double covariance[FEOSM_MAX_SOUGHT][FEOSM_MAX_SOUGHT];
    bool idle[FEOSM_MAX_SOUGHT];     /* no residual depends on it */
    bool confused[FEOSM_MAX_SOUGHT]; /* others can make up for any change of it */
    int rank;
    double remainder; /* the sum of squares after the step */
} feosm_statistics;

/* Variables that are held[n] stay put; it may be NULL. */
feosm_status feosm_statistics_find(feosm_linearised problem, const bool *held,
                                   feosm_statistics *out, feosm_error *err);

/* Fills influence[n] with how far each variable moves for a unit of residual i. Returns that
 * residual's leverage: the share of it that the fit takes up. */
double feosm_statistics_influence(feosm_linearised problem, const feosm_statistics *statistics,
                                  int i, double *influence);

#endif
