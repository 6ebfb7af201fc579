/* Rectangular sparse matrices, and the products that take multigrid from one level to the next. */
#ifndef FEOSM_LINALG_MULTIGRID_SPARSE_H
#define FEOSM_LINALG_MULTIGRID_SPARSE_H

#include "base/memory.h"

/* Compressed rows, whose columns come in any order. */
typedef struct {
    feosm_index n_rows, n_columns;
    feosm_index *start; /* [n_rows + 1] */
    feosm_index *column;
    double *value;
} feosm_sparse;

/* A pass over fewer entries than this is not worth waking other threads for. */
enum { FEOSM_PARALLEL_ENTRIES = 40000 };

static inline feosm_index feosm_sparse_entries(const feosm_sparse *a)
{
    return a->start[a->n_rows];
}

/* Row i times x. */
static inline double feosm_sparse_dot(const feosm_sparse *a, feosm_index i, const double *x)
{
    double sum = 0;
    for (feosm_index k = a->start[i], end = a->start[i + 1]; k < end; k++)
        sum += a->value[k] * x[a->column[k]];
    return sum;
}

/* Turns the rows' lengths, in start[1] and on, into positions, and allocates the entries. Here and
 * below, release the matrix after a failure too. */
feosm_status feosm_sparse_allot(feosm_sparse *a, feosm_error *err);
void feosm_sparse_release(feosm_sparse *a);

feosm_status feosm_sparse_transpose(const feosm_sparse *a, feosm_sparse *transpose,
                                    feosm_error *err);

/* y = a x, or y += a x. */
void feosm_sparse_multiply(const feosm_sparse *a, const double *x, bool add, double *y);

/* One row while its entries are summed. */
typedef struct {
    feosm_index count;
    feosm_index *columns; /* those met so far */
    double *sum;          /* by column */
    bool *met;            /* by column */
} feosm_row;

/* Takes no branch, since none could be predicted. */
static inline void feosm_row_add(feosm_row *row, feosm_index column, double value)
{
    row->columns[row->count] = column;
    row->count += !row->met[column];
    row->met[column] = true;
    row->sum[column] += value;
}

/* Takes out the entry at a position of `columns`, and returns its value. */
static inline double feosm_row_take(feosm_row *row, feosm_index position)
{
    const feosm_index column = row->columns[position];
    const double value = row->sum[column];
    row->sum[column] = 0;
    row->met[column] = false;
    return value;
}

typedef struct {
    feosm_index n_rows, n_columns;
    feosm_index n_scratch; /* columns of a second row, which `fill` finds and leaves empty */
    size_t expected;       /* about how many entries there will be */
    void (*fill)(const void *context, feosm_index i, feosm_row *row, feosm_row *scratch);
    const void *context;
} feosm_row_source;

/* Fills the rows on all threads. */
feosm_status feosm_sparse_build(const feosm_row_source *source, feosm_sparse *a, feosm_error *err);

/* The product r a p. */
feosm_status feosm_sparse_galerkin(const feosm_sparse *r, const feosm_sparse *a,
                                   const feosm_sparse *p, feosm_sparse *product, feosm_error *err);

#endif
