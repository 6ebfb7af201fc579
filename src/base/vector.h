/* Vectors of three numbers. */
#ifndef FEOSM_BASE_VECTOR_H
#define FEOSM_BASE_VECTOR_H

#include <math.h>

#define FEOSM_PI 3.14159265358979323846

static inline double feosm_dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void feosm_subtract(const double *a, const double *b, double *out)
{
    for (int k = 0; k < 3; k++)
        out[k] = a[k] - b[k];
}

static inline void feosm_cross(const double *a, const double *b, double *out)
{
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

static inline double feosm_distance(const double *a, const double *b)
{
    double d[3];
    feosm_subtract(a, b, d);
    return sqrt(feosm_dot(d, d));
}

#endif
