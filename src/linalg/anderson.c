#include "linalg/anderson.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* Sums are taken by fixed chunks, so that they do not depend on the thread count. */
enum { CHUNK = 4096, MOST_DEPTH = 40 };

/* A column is passed over when newer ones span all but this share of its square. */
static const double DEPENDENT = 1e-9;

struct feosm_anderson {
    size_t n, n_measured;
    feosm_ranks *ranks;
    int depth, count, newest; /* the columns form a ring */
    bool has_last, only_damps;
    float *f, *correction;                  /* the last G(x) - x, and what was added to G(x) */
    float *df[MOST_DEPTH], *dg[MOST_DEPTH]; /* differences of f and of G; allocated when needed */
    double gram[MOST_DEPTH][MOST_DEPTH];    /* df . df */
    double (*sums)[2 * MOST_DEPTH];         /* by chunk */
};

static size_t count_chunks(size_t n)
{
    return (n + CHUNK - 1) / CHUNK;
}

/* The part of [0, n) that lies in a chunk which starts at `first`. */
static int chunk_length(size_t first, size_t n)
{
    return first >= n ? 0 : n - first < CHUNK ? (int)(n - first) : CHUNK;
}

static int column(const feosm_anderson *anderson, int age)
{
    return (anderson->newest - age + anderson->depth) % anderson->depth;
}

feosm_status feosm_anderson_create(size_t n, size_t n_measured, int depth, feosm_ranks *ranks,
                                   feosm_anderson **out, feosm_error *err)
{
    feosm_anderson *anderson = *out = FEOSM_NEW(feosm_anderson, 1, err);
    if (!anderson) return err->status;
    anderson->n = n;
    anderson->n_measured = n_measured;
    anderson->ranks = ranks;
    anderson->depth = depth < MOST_DEPTH ? depth : MOST_DEPTH;
    anderson->f = FEOSM_NEW(float, n, err);
    anderson->correction = FEOSM_NEW(float, n, err);
    anderson->sums = feosm_allocate(count_chunks(n), sizeof *anderson->sums, err);
    if (err->status) {
        feosm_anderson_destroy(anderson);
        *out = NULL;
    }
    return err->status;
}

void feosm_anderson_destroy(feosm_anderson *anderson)
{
    if (!anderson) return;
    for (int j = 0; j < anderson->depth; j++) {
        feosm_free(anderson->df[j]);
        feosm_free(anderson->dg[j]);
    }
    feosm_free(anderson->sums);
    feosm_free(anderson->correction);
    feosm_free(anderson->f);
    feosm_free(anderson);
}

void feosm_anderson_forget(feosm_anderson *anderson, bool keep_last)
{
    anderson->count = 0;
    anderson->has_last = anderson->has_last && keep_last;
    anderson->only_damps = anderson->has_last;
}

/* Stores the new differences of one chunk, and multiplies each column with the newest and with f.
 */
FEOSM_VECTORISED
static void absorb_chunk(feosm_anderson *anderson, size_t first, const double *x, const double *g,
                         double *sums)
{
    int length = chunk_length(first, anderson->n);
    int measured = chunk_length(first, anderson->n_measured);
    float *f = anderson->f + first, *correction = anderson->correction + first;
    float *df = anderson->count ? anderson->df[anderson->newest] + first : NULL;
    float *dg = anderson->count ? anderson->dg[anderson->newest] + first : NULL;
    for (int i = 0; i < length; i++) {
        double step = g[first + i] - x[first + i];
        if (df) {
            df[i] = (float)(step - f[i]);
            dg[i] = (float)(step + correction[i]);
        }
        f[i] = (float)step;
        correction[i] = 0;
    }
    for (int age = 0; df && age < anderson->count; age++) {
        const float *older = anderson->df[column(anderson, age)] + first;
        double with_newest = 0, with_f = 0;
#pragma omp simd reduction(+ : with_newest, with_f)
        for (int i = 0; i < measured; i++) {
            with_newest += (double)older[i] * df[i];
            with_f += (double)older[i] * f[i];
        }
        sums[2 * age] = with_newest;
        sums[2 * age + 1] = with_f;
    }
}

/* Fills rhs[age] = df . f. */
static feosm_status absorb(feosm_anderson *anderson, const double *x, const double *g, double *rhs,
                           feosm_error *err)
{
    if (anderson->has_last) {
        int j = anderson->newest = anderson->count ? (anderson->newest + 1) % anderson->depth : 0;
        if (!anderson->df[j]) anderson->df[j] = FEOSM_NEW(float, anderson->n, err);
        if (!anderson->dg[j]) anderson->dg[j] = FEOSM_NEW(float, anderson->n, err);
        if (err->status) return err->status;
        anderson->count += anderson->count < anderson->depth;
    }
    anderson->has_last = true;
    size_t n_chunks = count_chunks(anderson->n);
#pragma omp parallel for if (anderson->n > FEOSM_PARALLEL_WORK)
    for (size_t c = 0; c < n_chunks; c++)
        absorb_chunk(anderson, c * CHUNK, x, g, anderson->sums[c]);
    double total[2 * MOST_DEPTH] = {0};
    for (size_t c = 0; c < n_chunks; c++)
        for (int k = 0; k < 2 * anderson->count; k++)
            total[k] += anderson->sums[c][k];
    feosm_ranks_sum(anderson->ranks, total, 2 * (size_t)anderson->count, err);
    for (int age = 0; age < anderson->count; age++) {
        int j = column(anderson, age);
        anderson->gram[j][anderson->newest] = anderson->gram[anderson->newest][j] = total[2 * age];
        rhs[age] = total[2 * age + 1];
    }
    return err->status;
}

/* Overwrites rhs with the gamma that minimises |f - df gamma|, by Cholesky from the newest column.
 */
static void solve_normal_equations(const feosm_anderson *anderson, double *rhs)
{
    double lower[MOST_DEPTH][MOST_DEPTH] = {{0}};
    int m = anderson->count < MOST_DEPTH ? anderson->count : MOST_DEPTH;
    for (int a = 0; a < m; a++) {
        const double *row = anderson->gram[column(anderson, a)];
        for (int b = 0; b <= a; b++) {
            double sum = row[column(anderson, b)];
            for (int k = 0; k < b; k++)
                sum -= lower[a][k] * lower[b][k];
            if (b < a)
                lower[a][b] = sum / lower[b][b];
            else
                lower[a][a] = sum > DEPENDENT * row[column(anderson, a)] ? sqrt(sum) : INFINITY;
        }
        for (int k = 0; k < a; k++)
            rhs[a] -= lower[a][k] * rhs[k];
        rhs[a] /= lower[a][a];
    }
    for (int a = m - 1; a >= 0; a--) {
        for (int k = a + 1; k < m; k++)
            rhs[a] -= lower[k][a] * rhs[k];
        rhs[a] /= lower[a][a];
    }
}

FEOSM_VECTORISED
static double combine_chunk(feosm_anderson *anderson, size_t first, const double *gamma)
{
    double sum[CHUNK], size = 0;
    int length = chunk_length(first, anderson->n);
    memset(sum, 0, (size_t)length * sizeof *sum);
    for (int age = 0; age < anderson->count; age++) {
        const float *dg = anderson->dg[column(anderson, age)] + first;
        for (int i = 0; i < length; i++)
            sum[i] -= gamma[age] * dg[i];
    }
    for (int i = 0; i < length; i++)
        anderson->correction[first + i] = (float)sum[i];
    int measured = chunk_length(first, anderson->n_measured);
#pragma omp simd reduction(max : size)
    for (int i = 0; i < measured; i++)
        size = fabs(sum[i]) > size ? fabs(sum[i]) : size;
    return size;
}

feosm_status feosm_anderson_propose(feosm_anderson *anderson, const double *x, const double *g,
                                    double *size, feosm_error *err)
{
    double gamma[MOST_DEPTH] = {0}, largest = 0;
    *size = NAN;
    if (absorb(anderson, x, g, gamma, err) || anderson->count == 0) return err->status;
    solve_normal_equations(anderson, gamma);
    for (int age = 0; age < anderson->count; age++)
        if (!isfinite(gamma[age])) {
            feosm_anderson_forget(anderson, false);
            return FEOSM_OK;
        }
    if (anderson->only_damps) gamma[0] = fmin(fmax(gamma[0], 0), 0.7);
#pragma omp parallel for reduction(max : largest) if (anderson->n > FEOSM_PARALLEL_WORK)
    for (size_t first = 0; first < anderson->n; first += CHUNK)
        largest = fmax(largest, combine_chunk(anderson, first, gamma));
    if (anderson->only_damps) anderson->count = 0; /* that column spans two maps */
    anderson->only_damps = false;
    feosm_ranks_max(anderson->ranks, &largest, 1, err);
    *size = largest;
    return err->status;
}

void feosm_anderson_apply(feosm_anderson *anderson, double share, double *g)
{
    float *correction = anderson->correction;
#pragma omp parallel for if (anderson->n > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < anderson->n; i++) {
        correction[i] = (float)(share * correction[i]);
        g[i] += correction[i];
    }
}
