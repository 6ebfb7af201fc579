#include "study/search/statistics.h"

#include "linalg/cholesky/dense.h"

/* With columns of length 1, an eigenvalue of the normal matrix below this may be the error of the
 * derivatives, squared. A variable takes part in such a direction if it has this share of it. */
static const double SINGULAR = 1e-7, TAKES_PART = 1e-4;

static double dot(const double *a, const double *b, int m)
{
    double sum = 0;
    for (int i = 0; i < m; i++)
        sum += a[i] * b[i];
    return sum;
}

static const double *column(feosm_linearised problem, int k)
{
    return problem.jacobian + (size_t)k * problem.m;
}

static void invert(int n, const double *scales, const double *values, const double *vectors,
                   feosm_statistics *out)
{
    for (int e = 0; e < n; e++) {
        const double *v = vectors + (size_t)e * n;
        out->rank += values[e] > SINGULAR;
        for (int i = 0; i < n; i++) {
            out->confused[i] |= values[e] <= SINGULAR && scales[i] > 0 && v[i] * v[i] > TAKES_PART;
            for (int j = 0; j < n && values[e] > SINGULAR; j++)
                out->covariance[i][j] += scales[i] * v[i] * v[j] * scales[j] / values[e];
        }
    }
}

feosm_status feosm_statistics_find(feosm_linearised problem, const bool *held,
                                   feosm_statistics *out, feosm_error *err)
{
    int m = problem.m, n = problem.n;
    double scales[FEOSM_MAX_SOUGHT], values[FEOSM_MAX_SOUGHT], slopes[FEOSM_MAX_SOUGHT];
    double normal[FEOSM_MAX_SOUGHT * FEOSM_MAX_SOUGHT];
    *out = (feosm_statistics){.remainder = dot(problem.residuals, problem.residuals, m)};
    for (int k = 0; k < n; k++) {
        double length = sqrt(dot(column(problem, k), column(problem, k), m));
        out->idle[k] = length == 0;
        scales[k] = length == 0 || (held && held[k]) ? 0 : 1 / length;
        slopes[k] = dot(column(problem, k), problem.residuals, m);
        for (int j = 0; j <= k; j++)
            normal[k * n + j] = normal[j * n + k] =
                scales[k] * scales[j] * dot(column(problem, k), column(problem, j), m);
    }
    if (feosm_dense_symmetric_eigen(n, normal, values, err)) invert(n, scales, values, normal, out);
    for (int k = 0; k < n; k++)
        out->step[k] = -dot(out->covariance[k], slopes, n);
    out->remainder = fmax(0, out->remainder + dot(out->step, slopes, n));
    return err->status;
}

double feosm_statistics_influence(feosm_linearised problem, const feosm_statistics *statistics,
                                  int i, double *influence)
{
    double row[FEOSM_MAX_SOUGHT];
    for (int k = 0; k < problem.n; k++)
        row[k] = column(problem, k)[i];
    for (int k = 0; k < problem.n; k++)
        influence[k] = dot(statistics->covariance[k], row, problem.n);
    return dot(influence, row, problem.n);
}
