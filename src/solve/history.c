#include "solve/history.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* No order of extrapolation may magnify errors by more than this over the one before. At equal
 * steps each doubles them. */
static const double MOST_MAGNIFICATION = 8;

enum { DEPTH = FEOSM_HISTORY_DEPTH, CHUNK = 256 };

feosm_history_entry *feosm_history_add(feosm_history *history, double position, size_t n_T,
                                       size_t n_q, feosm_error *err)
{
    if (history->n_T != n_T || history->n_q != n_q) feosm_history_release(history);
    history->n_T = n_T;
    history->n_q = n_q;
    int kept = history->count - (history->count == FEOSM_HISTORY_DEPTH);
    feosm_history_entry *oldest = &history->entries[kept];
    if (!oldest->T) oldest->T = FEOSM_NEW(double, n_T, err);
    if (!oldest->q) oldest->q = FEOSM_NEW(double, n_q, err);
    if (err->status) return NULL;
    feosm_history_entry newest = {position, oldest->T, oldest->q};
    memmove(history->entries + 1, history->entries, (size_t)kept * sizeof newest);
    history->entries[0] = newest;
    history->count = kept + 1;
    return history->entries;
}

void feosm_history_release(feosm_history *history)
{
    for (int k = 0; k < FEOSM_HISTORY_DEPTH; k++) {
        feosm_free(history->entries[k].T);
        feosm_free(history->entries[k].q);
    }
    *history = (feosm_history){0};
}

/* Lagrange's weights[order] of the newest order + 1 entries. Returns the highest usable order. */
static int find_weights(const feosm_history *history, double position, double weights[][DEPTH])
{
    const feosm_history_entry *entries = history->entries;
    double before = 1;
    for (int order = 1; order < history->count; order++) {
        double magnification = 0;
        for (int a = 0; a <= order; a++) {
            weights[order][a] = 1;
            for (int b = 0; b <= order; b++)
                if (b != a)
                    weights[order][a] *= (position - entries[b].position) /
                                         (entries[a].position - entries[b].position);
            magnification += fabs(weights[order][a]);
        }
        if (!(magnification <= MOST_MAGNIFICATION * before)) return order - 1;
        before = magnification;
    }
    return history->count - 1;
}

/* The weighted sum of the entries' differences from the newest, in one chunk of the unknowns. */
FEOSM_VECTORISED
static size_t combine(const feosm_history *history, int order, const double *weights, size_t first,
                      double *restrict sum)
{
    const size_t length = history->n_T - first < CHUNK ? history->n_T - first : CHUNK;
    const double *newest = history->entries[0].T + first;
    memset(sum, 0, length * sizeof *sum);
    for (int a = 1; a <= order; a++)
        for (size_t i = 0; i < length; i++)
            sum[i] += weights[a] * (history->entries[a].T[first + i] - newest[i]);
    return length;
}

/* Each order adds a term. These shrink while the solution is smooth, and grow again where they
 * reach back to a jump or down to the solver's tolerance: the series is cut at its smallest. */
static int choose_order(const feosm_history *history, int most, double weights[][DEPTH],
                        feosm_ranks *ranks, feosm_error *err)
{
    if (most < 2) return most;
    double terms[DEPTH] = {0};
#pragma omp parallel for reduction(max : terms) if (most * history->n_T > FEOSM_PARALLEL_WORK)
    for (size_t first = 0; first < history->n_T; first += CHUNK) {
        double sums[2][CHUNK] = {{0}};
        for (int order = 1; order <= most; order++) {
            const size_t length = combine(history, order, weights[order], first, sums[order % 2]);
            double largest = terms[order];
#pragma omp simd reduction(max : largest)
            for (size_t i = 0; i < length; i++) {
                const double term = fabs(sums[0][i] - sums[1][i]);
                largest = term > largest ? term : largest;
            }
            terms[order] = largest;
        }
    }
    feosm_ranks_max(ranks, terms, DEPTH, err);
    int best = 1;
    for (int order = 2; order <= most; order++)
        if (terms[order] < terms[best]) best = order;
    return best;
}

feosm_status feosm_history_extrapolate(const feosm_history *history, double position,
                                       feosm_ranks *ranks, double *T, double *q, feosm_error *err)
{
    const feosm_history_entry *entries = history->entries;
    double weights[DEPTH][DEPTH] = {{0}};
    const int most = find_weights(history, position, weights);
    const int order = choose_order(history, most, weights, ranks, err);
#pragma omp parallel for if (history->n_T > FEOSM_PARALLEL_WORK)
    for (size_t first = 0; first < history->n_T; first += CHUNK) {
        const size_t end = first + combine(history, order, weights[order], first, T + first);
        for (size_t i = first; i < end; i++)
            T[i] += entries[0].T[i];
    }
    for (size_t i = 0; i < history->n_q; i++) {
        q[i] = entries[0].q[i];
        for (int a = 1; a <= order; a++)
            q[i] += weights[order][a] * (entries[a].q[i] - entries[0].q[i]);
    }
    return err->status;
}
