#include "linalg/vectors.h"

#include "base/machine.h"

FEOSM_VECTORISED
static double dot(size_t n, const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

double feosm_vector_dot(size_t n, const double *a, const double *b)
{
    return dot(n, a, b);
}
