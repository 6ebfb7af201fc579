/* Symmetric 3 x 3 tensors. */
#ifndef FEOSM_FEM_TENSOR_H
#define FEOSM_FEM_TENSOR_H

#include "base/vector.h"

/* a . (b x c) */
static inline double feosm_triple_product(const double *a, const double *b, const double *c)
{
    double cross[3];
    feosm_cross(b, c, cross);
    return feosm_dot(a, cross);
}

static inline double feosm_determinant(double k[3][3])
{
    return feosm_triple_product(k[0], k[1], k[2]);
}

/* a . k b */
static inline double feosm_quadratic_form(double k[3][3], const double *a, const double *b)
{
    return a[0] * feosm_dot(k[0], b) + a[1] * feosm_dot(k[1], b) + a[2] * feosm_dot(k[2], b);
}

#endif
