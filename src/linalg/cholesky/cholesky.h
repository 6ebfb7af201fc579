/* Sparse Cholesky factorisation by CHOLMOD. linear.h has the contracts. */
#ifndef FEOSM_LINALG_CHOLESKY_CHOLESKY_H
#define FEOSM_LINALG_CHOLESKY_CHOLESKY_H

#include "linalg/matrix.h"

typedef struct feosm_cholesky feosm_cholesky;

/* Up to these numbers of rows, minimum degree and CHOLMOD's factorisation column by column are
 * fastest. They also need no BLAS, and so little address space. */
enum { FEOSM_SMALL_2D = 5000, FEOSM_SMALL_3D = 600 };

/* The pattern has at least one row. */
feosm_status feosm_cholesky_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                   feosm_cholesky **out, feosm_error *err);
void feosm_cholesky_destroy(feosm_cholesky *cholesky); /* accepts NULL */

feosm_status feosm_cholesky_factor(feosm_cholesky *cholesky, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err);
feosm_status feosm_cholesky_solve(feosm_cholesky *cholesky, double *x, feosm_error *err);

/* Fills order[n] by METIS, and ends[n] with its supernodes, as frontal/tree.h wants them. */
feosm_status feosm_cholesky_find_fronts(const feosm_matrix *pattern, feosm_index *order,
                                        feosm_index *ends, feosm_error *err);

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

/* For a caller that eliminates and solves by itself: orders by minimum degree, and shows in *factor
 * a factor of zeros. */
feosm_status feosm_cholesky_create_blank(const feosm_matrix *pattern, feosm_cholesky **out,
                                         feosm_factor *factor, feosm_error *err);

#endif
