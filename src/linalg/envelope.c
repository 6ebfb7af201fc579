#include "linalg/envelope.h"

#include "base/machine.h"

#include <math.h>

/* A thread takes at least so many rows at a time. */
enum { RUN = 4096 };

feosm_status feosm_pattern_create(feosm_index n_rows, feosm_pattern *pattern, feosm_error *err)
{
    *pattern = (feosm_pattern){FEOSM_NEW(feosm_index, n_rows, err),
                               FEOSM_UNSET(struct feosm_coupling, 2 * (size_t)n_rows, err),
                               .count = 1, .capacity = 2 * (size_t)n_rows};
    return err->status;
}

void feosm_pattern_release(feosm_pattern *pattern)
{
    feosm_free(pattern->first);
    feosm_free(pattern->couplings);
    *pattern = (feosm_pattern){0};
}

/* Gives a row the next place. Its first column is the place of the row that found it. */
static inline void place_row(feosm_envelope *e, feosm_index row, feosm_index finder)
{
    e->start[e->n + 1] = e->start[e->n] + (size_t)(e->n - finder + 1);
    e->order[e->place[row] = e->n++] = row;
}

static inline void place_chain(feosm_envelope *e, const feosm_pattern *patterns, int count,
                               feosm_index seed)
{
    feosm_index done = e->n;
    for (place_row(e, seed, done); done < e->n; done++)
        for (const feosm_pattern *p = patterns; p < patterns + count; p++)
            for (feosm_index k = p->first[e->order[done]]; k; k = p->couplings[k].next)
                if (e->place[p->couplings[k].row] < 0) place_row(e, p->couplings[k].row, done);
}

feosm_status feosm_envelope_create(feosm_index n_rows, const feosm_pattern *patterns, int count,
                                   feosm_envelope *envelope, feosm_error *err)
{
    feosm_envelope e = {.order = FEOSM_UNSET(feosm_index, n_rows, err),
                        .place = feosm_indices_create(n_rows, -1, err),
                        .start = FEOSM_UNSET(size_t, n_rows + 1U, err),
                        .runs = FEOSM_NEW(feosm_index, n_rows / RUN + 2, err),
                        .work = FEOSM_UNSET(double, n_rows, err)};
    if (!err->status) e.start[0] = 0;
    for (const feosm_pattern *p = patterns; p < patterns + count && !err->status; p++)
        for (feosm_index seed = 0; seed < n_rows; seed++) {
            if (e.place[seed] >= 0 || !p->first[seed]) continue;
            place_chain(&e, patterns, count, seed);
            if (e.n - e.runs[e.n_runs] >= RUN) e.runs[++e.n_runs] = e.n;
        }
    if (!err->status) e.runs[++e.n_runs] = e.n;
    *envelope = e;
    return err->status;
}

void feosm_envelope_release(feosm_envelope *envelope)
{
    feosm_free(envelope->order);
    feosm_free(envelope->place);
    feosm_free(envelope->start);
    feosm_free(envelope->runs);
    feosm_free(envelope->work);
    *envelope = (feosm_envelope){0};
}

/* The index of a row's diagonal entry, which `width` others come before. */
static inline size_t diagonal_of(const feosm_envelope *e, feosm_index i, feosm_index *width)
{
    *width = (feosm_index)(e->start[i + 1] - e->start[i]) - 1;
    return e->start[i + 1] - 1;
}

static bool factor_run(const feosm_envelope *e, double *values, feosm_index first, feosm_index end)
{
    for (feosm_index i = first, width = 0, its_width = 0; i < end; i++) {
        double *row = values + diagonal_of(e, i, &width), pivot = row[0];
        for (feosm_index j = -width; j < 0; j++) {
            const double *other = values + diagonal_of(e, i + j, &its_width);
            double entry = row[j];
            for (feosm_index k = 1; k <= its_width && j - k >= -width; k++)
                entry -= row[j - k] * other[-k];
            row[j] = entry * other[0];
            pivot -= row[j] * row[j];
        }
        if (!(pivot > 0)) return false;
        row[0] = 1 / sqrt(pivot);
    }
    return true;
}

bool feosm_envelope_factor(const feosm_envelope *e, double *values)
{
    int n_failed = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : n_failed) if (e->n > FEOSM_PARALLEL_WORK)
    for (feosm_index run = 0; run < e->n_runs; run++)
        n_failed += !factor_run(e, values, e->runs[run], e->runs[run + 1]);
    return n_failed == 0;
}

static void solve_run(const feosm_envelope *e, const double *factor, feosm_index first,
                      feosm_index end, const double *b, double share, double *x)
{
    double *restrict work = e->work;
    feosm_index width = 0;
    for (feosm_index i = first; i < end; i++) {
        const double *row = factor + diagonal_of(e, i, &width);
        double sum = b[e->order[i]];
        for (feosm_index j = -width; j < 0; j++)
            sum -= row[j] * work[i + j];
        work[i] = sum * row[0];
    }
    for (feosm_index i = end - 1; i >= first; i--) {
        const double *row = factor + diagonal_of(e, i, &width), own = work[i] * row[0];
        x[e->order[i]] += share * own;
        for (feosm_index j = -width; j < 0; j++)
            work[i + j] -= row[j] * own;
    }
}

void feosm_envelope_solve(const feosm_envelope *e, const double *factor, const double *b,
                          double share, double *x)
{
#pragma omp parallel for schedule(dynamic) if (e->n > FEOSM_PARALLEL_WORK)
    for (feosm_index run = 0; run < e->n_runs; run++)
        solve_run(e, factor, e->runs[run], e->runs[run + 1], b, share, x);
}
