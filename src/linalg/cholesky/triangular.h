/* Solves with a Cholesky factor, on all threads. */
#ifndef FEOSM_LINALG_CHOLESKY_TRIANGULAR_H
#define FEOSM_LINALG_CHOLESKY_TRIANGULAR_H

#include "base/memory.h"

/* A view of L, where L L' is a matrix with its rows and columns in `order`. A supernode is a range
 * of columns with the same rows, stored as a dense block, column by column. Its rows rise, and so
 * begin with its own columns. Supernodes are numbered in a postorder of the elimination tree. */
typedef struct {
    feosm_index n, n_supernodes;
    const feosm_index *order;        /* [n] */
    const feosm_index *column_start; /* [n_supernodes + 1] */
    const feosm_index *row_start;    /* [n_supernodes + 1] into row */
    const feosm_index *value_start;  /* [n_supernodes + 1] into value */
    const feosm_index *row;
    double *value;
} feosm_factor;

typedef struct {
    feosm_index first, width, height; /* first column; the block's size */
    const feosm_index *row;
    double *value;
} feosm_supernode;

static inline feosm_supernode feosm_factor_supernode(const feosm_factor *factor, feosm_index s)
{
    return (feosm_supernode){
        factor->column_start[s], factor->column_start[s + 1] - factor->column_start[s],
        factor->row_start[s + 1] - factor->row_start[s], factor->row + factor->row_start[s],
        factor->value + factor->value_start[s]};
}

/* The supernode of each column. Release with feosm_free. */
feosm_index *feosm_factor_owners(const feosm_factor *factor, feosm_error *err);

typedef struct feosm_triangular feosm_triangular;

/* Plans the solves from the factor's pattern. */
feosm_status feosm_triangular_create(const feosm_factor *factor, feosm_triangular **out,
                                     feosm_error *err);
void feosm_triangular_destroy(feosm_triangular *plan); /* accepts NULL */

/* Overwrites x[n] with the solution, with the same bits for any thread count. */
void feosm_triangular_solve(feosm_triangular *plan, const feosm_factor *factor, double *x);

#endif
