#include "linalg/envelope.h"

#include <math.h>
#include <string.h>

/* A row's first column is the place of the row that found it. */
static void search(const feosm_matrix *pattern, const feosm_envelope *e)
{
    for (feosm_index seed = 0, done = 0, found = 0; seed < e->n; seed++) {
        if (e->place[seed] >= 0) continue;
        e->start[found + 1] = e->start[found] + 1;
        e->order[e->place[seed] = found++] = seed;
        for (; done < found; done++)
            for (feosm_index k = pattern->start[e->order[done]];
                 k < pattern->start[e->order[done] + 1]; k++) {
                const feosm_index row = pattern->column[k];
                if (e->place[row] >= 0) continue;
                e->start[found + 1] = e->start[found] + (size_t)(found - done + 1);
                e->order[e->place[row] = found++] = row;
            }
    }
}

feosm_status feosm_envelope_create(const feosm_matrix *pattern, int most, feosm_envelope *envelope,
                                   feosm_error *err)
{
    const size_t n = (size_t)pattern->n;
    *envelope = (feosm_envelope){pattern->n, FEOSM_NEW(feosm_index, n, err),
                                 feosm_indices_create(n, -1, err), FEOSM_NEW(size_t, n + 1, err),
                                 .work = FEOSM_NEW(double, n, err)};
    if (err->status) return err->status;
    search(pattern, envelope);
    if (envelope->start[n] <= (size_t)most * n)
        envelope->value = FEOSM_NEW(double, envelope->start[n], err);
    return err->status;
}

void feosm_envelope_release(feosm_envelope *envelope)
{
    feosm_free(envelope->order);
    feosm_free(envelope->place);
    feosm_free(envelope->start);
    feosm_free(envelope->value);
    feosm_free(envelope->work);
    *envelope = (feosm_envelope){0};
}

/* The diagonal entry of a row; those before it have negative indices, down to -*width. */
static double *diagonal_of(const feosm_envelope *e, feosm_index i, feosm_index *width)
{
    *width = (feosm_index)(e->start[i + 1] - e->start[i]) - 1;
    return e->value + e->start[i + 1] - 1;
}

bool feosm_envelope_factor(const feosm_envelope *e, const feosm_matrix *matrix)
{
    memset(e->value, 0, e->start[e->n] * sizeof *e->value);
    for (feosm_index i = 0, width = 0, its_width = 0; i < e->n; i++) {
        double *row = diagonal_of(e, i, &width);
        for (feosm_index k = matrix->start[e->order[i]]; k < matrix->start[e->order[i] + 1]; k++)
            if (e->place[matrix->column[k]] <= i)
                row[e->place[matrix->column[k]] - i] = matrix->value[k];
        for (feosm_index j = -width; j < 0; j++) {
            const double *other = diagonal_of(e, i + j, &its_width);
            for (feosm_index k = 1; k <= its_width && j - k >= -width; k++)
                row[j] -= row[j - k] * other[-k];
            row[j] *= other[0];
            row[0] -= row[j] * row[j];
        }
        if (!(row[0] > 0)) return false;
        row[0] = 1 / sqrt(row[0]);
    }
    return true;
}

void feosm_envelope_solve(const feosm_envelope *e, double *x)
{
    feosm_index width = 0;
    for (feosm_index i = 0; i < e->n; i++) {
        const double *row = diagonal_of(e, i, &width);
        double sum = x[e->order[i]];
        for (feosm_index j = -width; j < 0; j++)
            sum -= row[j] * e->work[i + j];
        e->work[i] = sum * row[0];
    }
    for (feosm_index i = e->n - 1; i >= 0; i--) {
        const double *row = diagonal_of(e, i, &width), own = x[e->order[i]] = e->work[i] * row[0];
        for (feosm_index j = -width; j < 0; j++)
            e->work[i + j] -= row[j] * own;
    }
}
