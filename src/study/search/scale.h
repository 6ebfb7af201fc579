/* The variable in which a parameter is sought: its logarithm if its bounds span a decade or more,
 * and else its share of their distance. Either is 0 at the start. */
#ifndef FEOSM_STUDY_SEARCH_SCALE_H
#define FEOSM_STUDY_SEARCH_SCALE_H

#include "case/analysis.h"

typedef struct {
    const feosm_varied *of;
    bool logarithmic;
    double shift;     /* added before the logarithm, so that a bound of 0 can be reached */
    double low, high; /* of the variable */
} feosm_scale;

feosm_scale feosm_scale_choose(const feosm_varied *varied);

/* The parameter at u, which is exactly a bound at or beyond that. */
double feosm_scale_value(const feosm_scale *scale, double u);
/* Its derivative by u, where it has this value. */
double feosm_scale_slope(const feosm_scale *scale, double value);

#endif
