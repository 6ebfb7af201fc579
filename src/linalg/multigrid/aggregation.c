#include "linalg/multigrid/aggregation.h"

#include <math.h>

/* A conductance -a_ij is strong for row i from this share of the row's largest. Quadratic and flat
 * cells give large positive entries, and negative ones of up to 2/3 of the largest that only offset
 * them. Taking those for paths of heat costs up to five times the cycles. */
static const double STRONG = 0.2, STRONG_IF_OFFSET = 0.72;
/* That is so where the positive entries off the diagonal add up to this share of it. Linear
 * tetrahedra have 0.1, quadratic ones 0.3, and flat prisms 1. */
static const double OFFSET = 0.3;
/* A row takes a neighbour into its aggregate if their link is at least this nearly strong for the
 * neighbour too. So a poor conductor never ties two good ones together. */
static const double MUTUAL = 0.6;
/* Smoothing is enough for a row whose other entries come to less than this share of its diagonal,
 * as in a short time step. */
static const double GROUNDED = 0.4;
/* Of the Jacobi step that smooths the prolongation, and the least weight that is kept in it. These
 * did best on tetrahedra, prisms and hexahedra of either order. */
static const double DAMPING = 0.8, LEAST_WEIGHT = 0.05;

enum { FREE = -1, LEFT_OUT = -2 };

typedef struct {
    const feosm_sparse *a;
    double *least;          /* by row: the least strong conductance; infinite if it is left out */
    feosm_index *aggregate; /* by row */
    feosm_index count;      /* of aggregates */
} coarsening;

static double least_strong(const feosm_sparse *a, feosm_index i)
{
    double diagonal = 0, lowest = 0, sum = 0, size = 0;
    for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
        if (a->column[k] == i) diagonal = a->value[k];
        lowest = a->value[k] < lowest ? a->value[k] : lowest;
        sum += a->value[k];
        size += fabs(a->value[k]);
    }
    if (size - diagonal <= GROUNDED * diagonal || lowest == 0) return INFINITY;
    const double positive = (size + sum) / 2 - diagonal;
    return -lowest * (positive > OFFSET * diagonal ? STRONG_IF_OFFSET : STRONG);
}

static inline bool is_mutual(const coarsening *c, feosm_index i, feosm_index k)
{
    const double conductance = -c->a->value[k];
    return (conductance >= c->least[i]) & (conductance >= MUTUAL * c->least[c->a->column[k]]);
}

static bool is_seed(const coarsening *c, feosm_index i)
{
    bool any = false;
    for (feosm_index k = c->a->start[i]; k < c->a->start[i + 1]; k++) {
        const bool mutual = is_mutual(c, i, k);
        if (mutual & (c->aggregate[c->a->column[k]] != FREE)) return false;
        any |= mutual;
    }
    return any;
}

/* A row whose strong neighbours are all free makes an aggregate with them. */
static void seed_aggregates(coarsening *c)
{
    const feosm_sparse *a = c->a;
    for (feosm_index i = 0; i < a->n_rows; i++) {
        if (c->aggregate[i] != FREE || !is_seed(c, i)) continue;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
            if (is_mutual(c, i, k)) c->aggregate[a->column[k]] = c->count;
        c->aggregate[i] = c->count++;
    }
}

/* Row i's strongest neighbour, or its strongest in an aggregate; i itself if none is strong. */
static feosm_index strongest(const coarsening *c, feosm_index i, bool aggregated)
{
    feosm_index found = i;
    double best = c->least[i];
    for (feosm_index k = c->a->start[i]; k < c->a->start[i + 1]; k++) {
        const feosm_index j = c->a->column[k];
        const double conductance = (c->aggregate[j] >= 0 || !aggregated) * -c->a->value[k];
        found = conductance >= best ? j : found;
        best = conductance > best ? conductance : best;
    }
    return found;
}

/* The other rows join the aggregate next to them. Those with none go with their strongest
 * neighbour, so that no aggregate has a single row. */
static feosm_status attach_the_rest(coarsening *c, feosm_error *err)
{
    const feosm_index n = c->a->n_rows;
    feosm_index *joined = FEOSM_NEW(feosm_index, n, err);
    if (!joined) return FEOSM_ERROR_SYSTEM;
#pragma omp parallel for if (feosm_sparse_entries(c->a) > FEOSM_PARALLEL_ENTRIES)
    for (feosm_index i = 0; i < n; i++)
        joined[i] = c->aggregate[c->aggregate[i] == FREE ? strongest(c, i, true) : i];
    feosm_free(c->aggregate);
    c->aggregate = joined;
    for (feosm_index i = 0; i < n; i++) {
        if (joined[i] != FREE) continue;
        const feosm_index other = strongest(c, i, false);
        if (joined[other] == FREE) joined[other] = c->count++;
        joined[i] = joined[other];
    }
    return FEOSM_OK;
}

/* One damped Jacobi step on the aggregates' indicators, with the strong conductances and the
 * ground alone. All weights are positive, and without a ground they add up to 1. */
static void fill_prolongation(const void *context, feosm_index i, feosm_row *row,
                              feosm_row *scratch)
{
    const coarsening *c = context;
    const feosm_sparse *a = c->a;
    const feosm_index own = c->aggregate[i];
    if (own == LEFT_OUT) return;
    feosm_row sums = *scratch;
    double ground = 0, strong = 0, inside = 0;
    sums.count = 0;
    for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
        const feosm_index other = c->aggregate[a->column[k]];
        const double conductance = (-a->value[k] >= c->least[i]) * -a->value[k];
        ground += a->value[k];
        strong += conductance;
        if (other == LEFT_OUT) continue;
        inside += conductance;
        feosm_row_add(&sums, other, conductance);
    }
    const double scale = DAMPING / (strong + (ground > 0 ? ground : 0));
    double kept = 0;
    for (feosm_index k = 0; k < sums.count; k++) {
        const feosm_index other = sums.columns[k];
        const double weight = scale * feosm_row_take(&sums, k) + (other == own) * (1 - DAMPING);
        if (weight < LEAST_WEIGHT) continue;
        kept += weight;
        feosm_row_add(row, other, weight);
    }
    const double stretch = (1 - DAMPING + scale * inside) / kept;
    for (feosm_index k = 0; k < row->count; k++)
        row->sum[row->columns[k]] *= stretch;
}

feosm_status feosm_aggregation_coarsen(const feosm_sparse *a, feosm_sparse *prolongation,
                                       feosm_error *err)
{
    coarsening c = {.a = a,
                    .least = FEOSM_NEW(double, a->n_rows, err),
                    .aggregate = FEOSM_NEW(feosm_index, a->n_rows, err)};
    if (err->status) goto done;
#pragma omp parallel for if (feosm_sparse_entries(a) > FEOSM_PARALLEL_ENTRIES)
    for (feosm_index i = 0; i < a->n_rows; i++) {
        c.least[i] = least_strong(a, i);
        c.aggregate[i] = isinf(c.least[i]) ? LEFT_OUT : FREE;
    }
    seed_aggregates(&c);
    if (attach_the_rest(&c, err)) goto done;
    const feosm_row_source source = {.n_rows = a->n_rows,
                                     .n_columns = c.count,
                                     .n_scratch = c.count,
                                     .expected = 4 * (size_t)a->n_rows,
                                     .fill = fill_prolongation,
                                     .context = &c};
    feosm_sparse_build(&source, prolongation, err);
done:
    feosm_free(c.aggregate);
    feosm_free(c.least);
    return err->status;
}
