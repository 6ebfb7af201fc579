#include "linalg/multigrid/sparse.h"

#include <omp.h>
#include <string.h>

/* Each slab needs rows as long as the matrix is wide, so more would cost too much memory. */
enum { MOST_SLABS = 16 };

feosm_status feosm_sparse_allot(feosm_sparse *a, feosm_error *err)
{
    size_t total = 0;
    for (feosm_index i = 1; i <= a->n_rows; i++)
        a->start[i] = (feosm_index)(total += (size_t)a->start[i]);
    if (total > FEOSM_INDEX_MAX)
        return FEOSM_SYSTEM_FAILURE(err, "a level of multigrid has more than 2^31 entries; use a "
                                         "coarser mesh, or several ranks under mpirun");
    a->column = FEOSM_NEW(feosm_index, total, err);
    a->value = FEOSM_NEW(double, total, err);
    return err->status;
}

void feosm_sparse_release(feosm_sparse *a)
{
    feosm_free(a->start);
    feosm_free(a->column);
    feosm_free(a->value);
    *a = (feosm_sparse){0};
}

feosm_status feosm_sparse_transpose(const feosm_sparse *a, feosm_sparse *transpose,
                                    feosm_error *err)
{
    feosm_index *cursor = FEOSM_NEW(feosm_index, a->n_columns, err);
    *transpose = (feosm_sparse){.n_rows = a->n_columns,
                                .n_columns = a->n_rows,
                                .start = FEOSM_NEW(feosm_index, a->n_columns + 1U, err)};
    if (err->status) goto done;
    for (feosm_index k = 0; k < feosm_sparse_entries(a); k++)
        transpose->start[a->column[k] + 1]++;
    if (feosm_sparse_allot(transpose, err)) goto done;
    memcpy(cursor, transpose->start, (size_t)a->n_columns * sizeof *cursor);
    for (feosm_index i = 0; i < a->n_rows; i++)
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
            const feosm_index at = cursor[a->column[k]]++;
            transpose->column[at] = i;
            transpose->value[at] = a->value[k];
        }
done:
    feosm_free(cursor);
    return err->status;
}

void feosm_sparse_multiply(const feosm_sparse *a, const double *x, bool add, double *y)
{
#pragma omp parallel for if (feosm_sparse_entries(a) > FEOSM_PARALLEL_ENTRIES)
    for (feosm_index i = 0; i < a->n_rows; i++)
        y[i] = (add ? y[i] : 0) + feosm_sparse_dot(a, i, x);
}

static feosm_row create_row(feosm_index n_columns, feosm_error *err)
{
    return (feosm_row){0, FEOSM_NEW(feosm_index, (size_t)n_columns + 1, err),
                       FEOSM_NEW(double, n_columns, err), FEOSM_NEW(bool, n_columns, err)};
}

static void release_row(feosm_row *row)
{
    feosm_free(row->columns);
    feosm_free(row->sum);
    feosm_free(row->met);
}

/* A range of rows, which one thread builds. */
typedef struct {
    feosm_index first, end;
    feosm_index *column;
    double *value;
    size_t count, capacity[2];
} row_slab;

static feosm_status make_room(row_slab *slab, size_t needed, feosm_error *err)
{
    if (needed <= slab->capacity[1]) return FEOSM_OK;
    if (feosm_reserve(&slab->column, &slab->capacity[0], needed, sizeof *slab->column, err))
        return FEOSM_ERROR_SYSTEM;
    return feosm_reserve(&slab->value, &slab->capacity[1], needed, sizeof *slab->value, err);
}

static row_slab build_slab(const feosm_row_source *source, int index, int n_slabs,
                           feosm_index *lengths, feosm_error *err)
{
    row_slab slab = {.first = (feosm_index)((int64_t)source->n_rows * index / n_slabs),
                     .end = (feosm_index)((int64_t)source->n_rows * (index + 1) / n_slabs)};
    feosm_row row = create_row(source->n_columns, err),
              scratch = create_row(source->n_scratch, err);
    if (!make_room(&slab, source->expected / (size_t)n_slabs + 1, err))
        for (feosm_index i = slab.first; i < slab.end; i++) {
            row.count = 0;
            source->fill(source->context, i, &row, &scratch);
            if (make_room(&slab, slab.count + (size_t)row.count, err)) break;
            for (feosm_index k = 0; k < row.count; k++) {
                slab.column[slab.count] = row.columns[k];
                slab.value[slab.count++] = feosm_row_take(&row, k);
            }
            lengths[i] = row.count;
        }
    release_row(&scratch);
    release_row(&row);
    return slab;
}

static void join_slabs(const row_slab *slabs, int n_slabs, feosm_sparse *a)
{
#pragma omp parallel for if (n_slabs > 1)
    for (int s = 0; s < n_slabs; s++) {
        const row_slab *slab = &slabs[s];
        memcpy(a->column + a->start[slab->first], slab->column, slab->count * sizeof *a->column);
        memcpy(a->value + a->start[slab->first], slab->value, slab->count * sizeof *a->value);
    }
}

feosm_status feosm_sparse_build(const feosm_row_source *source, feosm_sparse *a, feosm_error *err)
{
    *a = (feosm_sparse){.n_rows = source->n_rows,
                        .n_columns = source->n_columns,
                        .start = FEOSM_NEW(feosm_index, (size_t)source->n_rows + 1, err)};
    if (err->status) return err->status;
    row_slab slabs[MOST_SLABS];
    const bool threaded = 4 * source->expected > FEOSM_PARALLEL_ENTRIES && !omp_in_parallel();
    int n_slabs = threaded ? omp_get_max_threads() : 1;
    if (n_slabs > MOST_SLABS) n_slabs = MOST_SLABS;
#pragma omp parallel for if (n_slabs > 1)
    for (int s = 0; s < n_slabs; s++)
        slabs[s] = build_slab(source, s, n_slabs, a->start + 1, err);
    if (!err->status && !feosm_sparse_allot(a, err)) join_slabs(slabs, n_slabs, a);
    for (int s = 0; s < n_slabs; s++) {
        feosm_free(slabs[s].column);
        feosm_free(slabs[s].value);
    }
    return err->status;
}

static inline void add_multiple(feosm_row *row, double factor, const feosm_sparse *a, feosm_index i)
{
    feosm_row local = *row; /* whose count can stay in a register */
    for (feosm_index k = a->start[i], end = a->start[i + 1]; k < end; k++)
        feosm_row_add(&local, a->column[k], factor * a->value[k]);
    row->count = local.count;
}

static void fill_product(const void *context, feosm_index i, feosm_row *row, feosm_row *scratch)
{
    const feosm_sparse *r = context, *a = r + 1, *p = r + 2;
    scratch->count = 0;
    for (feosm_index k = r->start[i]; k < r->start[i + 1]; k++)
        add_multiple(scratch, r->value[k], a, r->column[k]);
    for (feosm_index k = 0; k < scratch->count; k++)
        add_multiple(row, feosm_row_take(scratch, k), p, scratch->columns[k]);
}

feosm_status feosm_sparse_galerkin(const feosm_sparse *r, const feosm_sparse *a,
                                   const feosm_sparse *p, feosm_sparse *product, feosm_error *err)
{
    const feosm_sparse factors[] = {*r, *a, *p};
    const feosm_row_source source = {.n_rows = r->n_rows,
                                     .n_columns = p->n_columns,
                                     .n_scratch = a->n_columns,
                                     .expected = (size_t)feosm_sparse_entries(a) / 3,
                                     .fill = fill_product,
                                     .context = factors};
    return feosm_sparse_build(&source, product, err);
}
