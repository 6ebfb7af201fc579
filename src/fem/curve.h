/* A fast stand-in for a law of T alone: cubics on equal intervals, each checked against the law.
 * Wherever a cubic is off by more than 1e-10 relative, and outside the fitted range, the law itself
 * is used. */
#ifndef FEOSM_FEM_CURVE_H
#define FEOSM_FEM_CURVE_H

#include "formula/law.h"

#include <math.h>

enum { FEOSM_MOST_INTERVALS = 2048 };

typedef struct {
    const feosm_law *law;
    feosm_interval reach; /* the law is held constant outside it */
    int n_intervals;      /* the owner sets it before the first fit */
    double low, per_kelvin;
    double (*cubics)[4]; /* NaN where the law is used; NULL until fitted */
} feosm_curve;

/* Fits over a range inside the reach, in place of any earlier fit. The owner frees `cubics`. */
feosm_status feosm_curve_fit(feosm_curve *curve, feosm_interval range, feosm_error *err);

static inline double feosm_clamp(double value, feosm_interval range)
{
    return value < range.low ? range.low : value > range.high ? range.high : value;
}

/* The cubic at T, and in *s the place in its interval; NULL if there is none. */
static inline const double *feosm_curve_cubic(const feosm_curve *curve, double T, double *s)
{
    *s = (T - curve->low) * curve->per_kelvin;
    if (!(*s > 0 && *s < curve->n_intervals)) return NULL;
    int i = (int)*s;
    *s -= i;
    return isnan(curve->cubics[i][0]) ? NULL : curve->cubics[i];
}

static inline double feosm_curve_law(const feosm_curve *curve, double T)
{
    return feosm_law_value(curve->law, &(feosm_point){.T = feosm_clamp(T, curve->reach)});
}

static inline double feosm_curve_value(const feosm_curve *curve, double T)
{
    double s = 0;
    const double *c = feosm_curve_cubic(curve, T, &s);
    if (c) return c[0] + s * c[1] + s * s * (c[2] + s * c[3]);
    return feosm_curve_law(curve, T);
}

/* The same for many temperatures, several times as fast. */
void feosm_curve_values(const feosm_curve *curve, int count, const double *T, double *values);

/* The derivative by T; NaN where the law itself has to be asked. */
static inline double feosm_curve_slope(const feosm_curve *curve, double T)
{
    double s = 0;
    const double *c = feosm_curve_cubic(curve, T, &s);
    return c ? (c[1] + s * (2 * c[2] + 3 * s * c[3])) * curve->per_kelvin : NAN;
}

#endif
