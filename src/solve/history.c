#include "solve/history.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* Extrapolation that would magnify errors more than this falls back to a lower order. Equal steps
 * magnify them by 7. */
static const double MOST_MAGNIFICATION = 8;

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

/* Lagrange's weights for the newest entries. Returns how many of them take part. */
static int find_weights(const feosm_history *history, double position, double *weights)
{
    const feosm_history_entry *entries = history->entries;
    for (int n = history->count; n > 1; n--) {
        double magnification = 0;
        for (int a = 0; a < n; a++) {
            weights[a] = 1;
            for (int b = 0; b < n; b++)
                if (b != a)
                    weights[a] *= (position - entries[b].position) /
                                  (entries[a].position - entries[b].position);
            magnification += fabs(weights[a]);
        }
        if (magnification <= MOST_MAGNIFICATION) return n;
    }
    return 1;
}

void feosm_history_extrapolate(const feosm_history *history, double position, double *T, double *q)
{
    const feosm_history_entry *entries = history->entries;
    double weights[FEOSM_HISTORY_DEPTH] = {0};
    int n = find_weights(history, position, weights);
#pragma omp parallel for if (history->n_T > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < history->n_T; i++) {
        T[i] = entries[0].T[i];
        for (int k = 1; k < n; k++)
            T[i] += weights[k] * (entries[k].T[i] - entries[0].T[i]);
    }
    for (size_t i = 0; i < history->n_q; i++) {
        q[i] = entries[0].q[i];
        for (int k = 1; k < n; k++)
            q[i] += weights[k] * (entries[k].q[i] - entries[0].q[i]);
    }
}
