/* A fast stand-in for a law of T alone: cubics on equal intervals, each checked against the law.
 * Wherever a cubic is off by more than 1e-10 relative, and outside the range, the law itself is
 * used.
 */
#ifndef FEOSM_FEM_CURVE_H
#define FEOSM_FEM_CURVE_H

#include "formula/law.h"

#include <math.h>

enum { FEOSM_CURVE_INTERVALS = 2048 };

typedef struct {
    const feosm_law *law;
    double low, per_kelvin;
    double (*cubics)[4]; /* NaN where the law is used; NULL until fitted */
} feosm_curve;

/* Fits over [low, high], in place of any earlier fit. The owner frees `cubics`. */
feosm_status feosm_curve_fit(feosm_curve *curve, double low, double high, feosm_error *err);

static inline double feosm_curve_value(const feosm_curve *curve, double T)
{
    double s = (T - curve->low) * curve->per_kelvin;
    if (s > 0 && s < FEOSM_CURVE_INTERVALS) {
        int i = (int)s;
        const double *c = curve->cubics[i];
        s -= i;
        double value = c[0] + s * c[1] + s * s * (c[2] + s * c[3]);
        if (!isnan(value)) return value;
    }
    return feosm_law_value(curve->law, &(feosm_point){.T = T});
}

#endif
