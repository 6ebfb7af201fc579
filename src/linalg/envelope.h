/* Cholesky's method for a matrix whose rows form chains, such as the lines across a thin layer. In
 * the order of a breadth-first search it has a narrow envelope, and nothing fills in outside. */
#ifndef FEOSM_LINALG_ENVELOPE_H
#define FEOSM_LINALG_ENVELOPE_H

#include "base/memory.h"

#include <stdbool.h>

/* Some of the entries off a matrix's diagonal, as a list for each row. */
typedef struct {
    feosm_index *first; /* by row; 0 ends a list */
    struct feosm_coupling {
        feosm_index row, next;
    } * couplings;
    size_t count, capacity;
} feosm_pattern;

/* Release it whatever the status. */
feosm_status feosm_pattern_create(feosm_index n_rows, feosm_pattern *pattern, feosm_error *err);
void feosm_pattern_release(feosm_pattern *pattern);

/* Couples two rows, unless they already are. */
static inline void feosm_pattern_couple(feosm_pattern *p, feosm_index a, feosm_index b,
                                        feosm_error *err)
{
    for (feosm_index k = p->first[a]; k; k = p->couplings[k].next)
        if (p->couplings[k].row == b) return;
    if (p->count + 2 > p->capacity &&
        feosm_reserve(&p->couplings, &p->capacity, p->count + 2, sizeof *p->couplings, err))
        return;
    p->couplings[p->count] = (struct feosm_coupling){b, p->first[a]};
    p->first[a] = (feosm_index)p->count++;
    p->couplings[p->count] = (struct feosm_coupling){a, p->first[b]};
    p->first[b] = (feosm_index)p->count++;
}

/* Of the rows that are coupled to any other. */
typedef struct {
    feosm_index n;
    feosm_index *order, *place; /* the row at each place, and the place of each row or -1 */
    size_t *start;              /* [n + 1] by place, into the values; each ends on the diagonal */
    feosm_index n_runs, *runs;  /* [n_runs + 1] places that no chain crosses */
    double *work;
} feosm_envelope;

/* From the union of `count` patterns. Release it whatever the status. */
feosm_status feosm_envelope_create(feosm_index n_rows, const feosm_pattern *patterns, int count,
                                   feosm_envelope *envelope, feosm_error *err);
void feosm_envelope_release(feosm_envelope *envelope);

/* Adds to the entry of two rows among values[start[n]], if the envelope has one. */
static inline void feosm_envelope_add(const feosm_envelope *e, double *values, feosm_index a,
                                      feosm_index b, double value)
{
    const feosm_index i = e->place[a], j = e->place[b], high = i > j ? i : j, low = i > j ? j : i;
    if (low >= 0 && (size_t)(high - low) < e->start[high + 1] - e->start[high])
        values[e->start[high + 1] - 1 - (size_t)(high - low)] += value;
}

/* Overwrites the values with L, and the inverse of its diagonal. Returns whether the matrix is
 * positive definite. */
bool feosm_envelope_factor(const feosm_envelope *envelope, double *values);
/* Adds to x[row] the solution for b[row], times `share`. */
void feosm_envelope_solve(const feosm_envelope *envelope, const double *factor, const double *b,
                          double share, double *x);

#endif
