#include "linalg/multigrid/seidel.h"

#include <math.h>
#include <string.h>

/* Smaller blocks would serve more threads, but have more border. */
enum { MOST_IN_A_BLOCK = 200000 };

typedef struct {
    feosm_index first, end;
} row_range;

static row_range rows_of(const feosm_seidel *smoother, int block)
{
    const int64_t n = smoother->lower.n_rows;
    return (row_range){(feosm_index)(n * block / smoother->n_blocks),
                       (feosm_index)(n * (block + 1) / smoother->n_blocks)};
}

static inline bool is_within(feosm_index j, feosm_index first, feosm_index end)
{
    return (uint32_t)(j - first) < (uint32_t)(end - first);
}

/* Notes the lengths of a block's lower rows, and its count of crossings. */
static void count_block(feosm_seidel *smoother, const feosm_sparse *a, int block)
{
    const row_range rows = rows_of(smoother, block);
    feosm_index n_crossings = 0;
    for (feosm_index i = rows.first; i < rows.end; i++) {
        feosm_index length = 0;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
            length += is_within(a->column[k], rows.first, i);
            n_crossings += !is_within(a->column[k], rows.first, rows.end);
        }
        smoother->lower.start[i + 1] = length;
    }
    smoother->first_crossing[block + 1] = n_crossings;
}

/* Tells whether the block's rows are sound. */
static bool copy_block(feosm_seidel *smoother, const feosm_sparse *a, int block)
{
    const row_range rows = rows_of(smoother, block);
    feosm_crossing *crossing = smoother->crossings + smoother->first_crossing[block];
    feosm_index at = smoother->lower.start[rows.first];
    bool sound = true;
    for (feosm_index i = rows.first; i < rows.end; i++) {
        double diagonal = 0, outside = 0, all = 0;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
            const feosm_index j = a->column[k];
            all += a->value[k];
            if (is_within(j, rows.first, i)) {
                smoother->lower.column[at] = j;
                smoother->lower.value[at++] = a->value[k];
            } else if (j == i) {
                diagonal = a->value[k];
            } else if (!is_within(j, rows.first, rows.end)) {
                *crossing++ = (feosm_crossing){i, j, a->value[k]};
                outside += fabs(a->value[k]);
            }
        }
        /* A sweep converges if it divides by more than (diagonal + outside) / 2. */
        const double raised = (diagonal + outside) / 1.5;
        smoother->diagonal[i] = diagonal;
        smoother->inverse[i] = 1 / (raised > diagonal ? raised : diagonal);
        sound = sound && diagonal > 0 && isfinite(all);
    }
    return sound;
}

feosm_status feosm_seidel_init(feosm_seidel *smoother, const feosm_sparse *a, bool *definite,
                               feosm_error *err)
{
    const feosm_index n = a->n_rows;
    int n_blocks = feosm_sparse_entries(a) > FEOSM_PARALLEL_ENTRIES ? 2 : 1;
    while (feosm_sparse_entries(a) / n_blocks > MOST_IN_A_BLOCK)
        n_blocks *= 2;
    *smoother = (feosm_seidel){
        .n_blocks = n_blocks,
        .lower = {.n_rows = n, .n_columns = n, .start = FEOSM_NEW(feosm_index, n + 1U, err)},
        .diagonal = FEOSM_NEW(double, n, err),
        .inverse = FEOSM_NEW(double, n, err),
        .first_crossing = FEOSM_NEW(feosm_index, n_blocks + 1, err)};
    if (err->status) return err->status;
#pragma omp parallel for if (n_blocks > 1)
    for (int block = 0; block < n_blocks; block++)
        count_block(smoother, a, block);
    for (int block = 0; block < n_blocks; block++)
        smoother->first_crossing[block + 1] += smoother->first_crossing[block];
    smoother->crossings = FEOSM_NEW(feosm_crossing, smoother->first_crossing[n_blocks], err);
    if (feosm_sparse_allot(&smoother->lower, err)) return err->status;
    bool sound = true;
#pragma omp parallel for reduction(&& : sound) if (n_blocks > 1)
    for (int block = 0; block < n_blocks; block++)
        sound = copy_block(smoother, a, block) && sound;
    *definite = sound;
    return FEOSM_OK;
}

void feosm_seidel_release(feosm_seidel *smoother)
{
    feosm_sparse_release(&smoother->lower);
    feosm_free(smoother->diagonal);
    feosm_free(smoother->inverse);
    feosm_free(smoother->crossings);
    feosm_free(smoother->first_crossing);
    *smoother = (feosm_seidel){0};
}

/* Adds a multiple of row i of the lower triangle to y, as a column of the upper one. */
static inline void add_column(const feosm_sparse *lower, feosm_index i, double factor, double *y)
{
    for (feosm_index k = lower->start[i], end = lower->start[i + 1]; k < end; k++)
        y[lower->column[k]] += factor * lower->value[k];
}

static void add_crossings(const feosm_seidel *smoother, int block, double sign, const double *x,
                          double *y)
{
    const feosm_crossing *end = smoother->crossings + smoother->first_crossing[block + 1];
    for (const feosm_crossing *c = smoother->crossings + smoother->first_crossing[block]; c < end;
         c++)
        y[c->row] += sign * c->value * x[c->column];
}

void feosm_seidel_start(const feosm_seidel *smoother, const double *b, double *x, double *residual)
{
#pragma omp parallel if (smoother->n_blocks > 1)
    {
#pragma omp for
        for (int block = 0; block < smoother->n_blocks; block++) {
            const row_range rows = rows_of(smoother, block);
            for (feosm_index i = rows.first; i < rows.end; i++) {
                const double rest = b[i] - feosm_sparse_dot(&smoother->lower, i, x);
                const double value = x[i] = smoother->inverse[i] * rest;
                residual[i] = rest - smoother->diagonal[i] * value;
                add_column(&smoother->lower, i, -value, residual);
            }
        }
#pragma omp for nowait
        for (int block = 0; block < smoother->n_blocks; block++)
            add_crossings(smoother, block, -1, x, residual);
    }
}

/* Until a row's turn, y holds its right side less what the rows after it take. */
void feosm_seidel_finish(const feosm_seidel *smoother, const double *b, const double *x, double *y)
{
#pragma omp parallel for if (smoother->n_blocks > 1)
    for (int block = 0; block < smoother->n_blocks; block++) {
        const row_range rows = rows_of(smoother, block);
        if (y != b)
            memcpy(y + rows.first, b + rows.first, (size_t)(rows.end - rows.first) * sizeof *y);
        add_crossings(smoother, block, -1, x, y);
        for (feosm_index i = rows.end - 1; i >= rows.first; i--) {
            const double taken =
                feosm_sparse_dot(&smoother->lower, i, x) + smoother->diagonal[i] * x[i];
            y[i] = x[i] + smoother->inverse[i] * (y[i] - taken);
            add_column(&smoother->lower, i, -y[i], y);
        }
    }
}

void feosm_seidel_multiply(const feosm_seidel *smoother, const double *x, double *y)
{
#pragma omp parallel for if (smoother->n_blocks > 1)
    for (int block = 0; block < smoother->n_blocks; block++) {
        const row_range rows = rows_of(smoother, block);
        for (feosm_index i = rows.first; i < rows.end; i++) {
            y[i] = feosm_sparse_dot(&smoother->lower, i, x) + smoother->diagonal[i] * x[i];
            add_column(&smoother->lower, i, x[i], y);
        }
        add_crossings(smoother, block, 1, x, y);
    }
}
