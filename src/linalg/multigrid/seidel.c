#include "linalg/multigrid/seidel.h"

#include <math.h>

/* Smaller blocks would serve more threads, but have more border. */
enum { ENTRIES_IN_A_BLOCK = 100000 };

static feosm_index block_start(const feosm_seidel *smoother, int block)
{
    return (feosm_index)((int64_t)smoother->matrix.n_rows * block / smoother->n_blocks);
}

/* Copies row i of the block from `first` to `end`, and tells whether it is sound. */
static bool arrange_row(feosm_seidel *smoother, const feosm_sparse *a, feosm_index i,
                        feosm_index first, feosm_index end)
{
    feosm_index n_earlier = 0, n_later = 0;
    for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
        n_earlier += (a->column[k] >= first) & (a->column[k] < i);
        n_later += (a->column[k] > i) & (a->column[k] < end);
    }
    feosm_index *middle = smoother->middle[i];
    middle[0] = a->start[i] + n_earlier;
    middle[1] = a->start[i + 1] - n_later;
    feosm_index earlier = a->start[i], other = middle[0] + 1, later = middle[1];
    double outside = 0, all = 0;
    for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
        const feosm_index j = a->column[k];
        const bool inside = j >= first && j < end;
        const feosm_index at = !inside ? other++ : j < i ? earlier++ : j > i ? later++ : middle[0];
        smoother->matrix.column[at] = j;
        smoother->matrix.value[at] = a->value[k];
        outside += inside ? 0 : fabs(a->value[k]);
        all += a->value[k];
    }
    smoother->matrix.start[i + 1] = a->start[i + 1];
    /* A sweep converges if it divides by more than (diagonal + outside) / 2. */
    const double diagonal = smoother->matrix.value[middle[0]], raised = (diagonal + outside) / 1.5;
    smoother->inverse[i] = 1 / (raised > diagonal ? raised : diagonal);
    return diagonal > 0 && isfinite(all);
}

feosm_status feosm_seidel_init(feosm_seidel *smoother, const feosm_sparse *a, bool *definite,
                               feosm_error *err)
{
    const feosm_index n_entries = feosm_sparse_entries(a);
    smoother->n_blocks = n_entries > FEOSM_PARALLEL_ENTRIES ? 2 : 1;
    while (n_entries / smoother->n_blocks > 2 * ENTRIES_IN_A_BLOCK)
        smoother->n_blocks *= 2;
    smoother->middle = feosm_allocate((size_t)a->n_rows, sizeof *smoother->middle, err);
    smoother->inverse = FEOSM_NEW(double, a->n_rows, err);
    if (feosm_sparse_create(a->n_rows, a->n_rows, (size_t)n_entries, &smoother->matrix, err))
        return err->status;
    bool sound = true;
#pragma omp parallel for reduction(&& : sound) if (smoother->n_blocks > 1)
    for (int block = 0; block < smoother->n_blocks; block++) {
        const feosm_index first = block_start(smoother, block);
        const feosm_index end = block_start(smoother, block + 1);
        for (feosm_index i = first; i < end; i++)
            sound = arrange_row(smoother, a, i, first, end) && sound;
    }
    *definite = sound;
    return FEOSM_OK;
}

void feosm_seidel_release(feosm_seidel *smoother)
{
    feosm_sparse_release(&smoother->matrix);
    feosm_free(smoother->middle);
    feosm_free(smoother->inverse);
    *smoother = (feosm_seidel){0};
}

/* Together the two loops read the matrix once. */
void feosm_seidel_start(const feosm_seidel *smoother, const double *b, double *x, double *residual)
{
    const feosm_sparse *a = &smoother->matrix;
#pragma omp parallel if (smoother->n_blocks > 1)
    {
#pragma omp for
        for (int block = 0; block < smoother->n_blocks; block++)
            for (feosm_index i = block_start(smoother, block),
                             end = block_start(smoother, block + 1);
                 i < end; i++) {
                residual[i] = b[i] - feosm_sparse_dot(a, a->start[i], smoother->middle[i][0], x);
                x[i] = smoother->inverse[i] * residual[i];
            }
#pragma omp for nowait
        for (feosm_index i = 0; i < a->n_rows; i++)
            residual[i] -= feosm_sparse_dot(a, smoother->middle[i][0], a->start[i + 1], x);
    }
}

void feosm_seidel_finish(const feosm_seidel *smoother, const double *b, const double *x, double *y)
{
    const feosm_sparse *a = &smoother->matrix;
#pragma omp parallel for if (smoother->n_blocks > 1)
    for (int block = 0; block < smoother->n_blocks; block++)
        for (feosm_index i = block_start(smoother, block + 1) - 1,
                         first = block_start(smoother, block);
             i >= first; i--) {
            const feosm_index later = smoother->middle[i][1];
            const double rest = b[i] - feosm_sparse_dot(a, a->start[i], later, x);
            y[i] = x[i] +
                   smoother->inverse[i] * (rest - feosm_sparse_dot(a, later, a->start[i + 1], y));
        }
}
