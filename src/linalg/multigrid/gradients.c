#include "linalg/multigrid/gradients.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 200, N_PIECES = 64 };

/* Summed in fixed pieces, for the same bits on any number of threads. */
static double dot(size_t n, const double *a, const double *b)
{
    double sums[N_PIECES], total = 0;
#pragma omp parallel for if (n > FEOSM_PARALLEL_WORK)
    for (size_t piece = 0; piece < N_PIECES; piece++) {
        double sum = 0;
        for (size_t i = n * piece / N_PIECES, end = n * (piece + 1) / N_PIECES; i < end; i++)
            sum += a[i] * b[i];
        sums[piece] = sum;
    }
    for (int piece = 0; piece < N_PIECES; piece++)
        total += sums[piece];
    return total;
}

/* y = a x + b y */
static void combine(size_t n, double a, const double *x, double b, double *y)
{
#pragma omp parallel for simd if (parallel : n > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < n; i++)
        y[i] = a * x[i] + b * y[i];
}

feosm_status feosm_gradients_solve(feosm_multigrid *multigrid, double *x, double reduction,
                                   feosm_error *err)
{
    const feosm_seidel *a = feosm_multigrid_matrix(multigrid);
    const size_t n = (size_t)a->lower.n_rows;
    double *residual = FEOSM_NEW(double, 3 * n, err);
    if (!residual) return err->status;
    double *direction = residual + n, *work = direction + n;
    memcpy(residual, x, n * sizeof *x);
    feosm_multigrid_cycle(multigrid, residual, direction);
    double energy = dot(n, residual, direction);
    const double enough = energy * pow(fmax(reduction, 1e-15), 2);
    memcpy(x, direction, n * sizeof *x); /* stands if the products are 0 or overflow */
    for (int step = 0; step < MOST_ITERATIONS && energy > enough; step++) {
        feosm_seidel_multiply(a, direction, work);
        const double length = energy / dot(n, direction, work), before = energy;
        if (!(length > 0 && isfinite(length))) break;
        combine(n, length, direction, step > 0, x);
        combine(n, -length, work, 1, residual);
        feosm_multigrid_cycle(multigrid, residual, work);
        energy = dot(n, residual, work);
        combine(n, 1, work, energy / before, direction);
    }
    feosm_free(residual);
    return FEOSM_OK;
}
