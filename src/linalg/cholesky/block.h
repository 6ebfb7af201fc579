/* Products with the dense blocks of a factor, most of which are too small to call BLAS for. */
#ifndef FEOSM_LINALG_CHOLESKY_BLOCK_H
#define FEOSM_LINALG_CHOLESKY_BLOCK_H

#include <stddef.h>

/* Columns that pass over the rows together. */
enum { FEOSM_PANEL = 4 };

/* Inlined, a kernel takes on the instruction set of its FEOSM_VECTORISED caller. */
#define FEOSM_BLOCK_KERNEL static inline __attribute__((always_inline)) void

/* y -= A x, for a block A of m rows and n columns that lie `stride` apart. The entries of x lie
 * `step` apart. */
FEOSM_BLOCK_KERNEL feosm_block_subtract(const double *a, size_t stride, int m, int n,
                                        const double *x, size_t step, double *y)
{
    int j = 0;
    for (; j + FEOSM_PANEL <= n; j += FEOSM_PANEL, a += FEOSM_PANEL * stride) {
        const double x0 = x[j * step], x1 = x[(j + 1) * step], x2 = x[(j + 2) * step],
                     x3 = x[(j + 3) * step];
#pragma omp simd
        for (int i = 0; i < m; i++)
            y[i] -=
                a[i] * x0 + a[stride + i] * x1 + a[2 * stride + i] * x2 + a[3 * stride + i] * x3;
    }
    for (; j < n; j++, a += stride) {
        const double x0 = x[j * step];
#pragma omp simd
        for (int i = 0; i < m; i++)
            y[i] -= a[i] * x0;
    }
}

/* x -= A' y, for such a block. */
FEOSM_BLOCK_KERNEL feosm_block_subtract_transposed(const double *a, size_t stride, int m, int n,
                                                   const double *y, double *x)
{
    int j = 0;
    for (; j + FEOSM_PANEL <= n; j += FEOSM_PANEL, a += FEOSM_PANEL * stride) {
        double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
        for (int i = 0; i < m; i++) {
            s0 += a[i] * y[i];
            s1 += a[stride + i] * y[i];
            s2 += a[2 * stride + i] * y[i];
            s3 += a[3 * stride + i] * y[i];
        }
        x[j] -= s0;
        x[j + 1] -= s1;
        x[j + 2] -= s2;
        x[j + 3] -= s3;
    }
    for (; j < n; j++, a += stride) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = 0; i < m; i++)
            sum += a[i] * y[i];
        x[j] -= sum;
    }
}

#endif
