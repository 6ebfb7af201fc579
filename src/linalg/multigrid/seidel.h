/* Gauss-Seidel inside blocks of rows, and Jacobi between them. Threads take whole blocks, whose
 * number depends on the matrix alone, and so does the result. */
#ifndef FEOSM_LINALG_MULTIGRID_SEIDEL_H
#define FEOSM_LINALG_MULTIGRID_SEIDEL_H

#include "linalg/multigrid/sparse.h"

typedef struct {
    /* Each row has the earlier columns of its block, then the diagonal and the columns of other
     * blocks, and then the later columns of its block. */
    feosm_sparse matrix;
    feosm_index (*middle)[2]; /* by row: where the second and third of these begin */
    double *inverse;          /* by row: of the diagonal, which is raised at a block's border */
    int n_blocks;
} feosm_seidel;

/* Copies a symmetric matrix. *definite is false if a diagonal entry is not positive, or any is not
 * finite. Release the smoother after a failure too. */
feosm_status feosm_seidel_init(feosm_seidel *smoother, const feosm_sparse *a, bool *definite,
                               feosm_error *err);
void feosm_seidel_release(feosm_seidel *smoother);

/* A forward sweep on A x = b from x = 0, and the residual that it leaves. */
void feosm_seidel_start(const feosm_seidel *smoother, const double *b, double *x, double *residual);

/* The adjoint of that: a backward sweep from x, into y. y may be b, but not x. */
void feosm_seidel_finish(const feosm_seidel *smoother, const double *b, const double *x, double *y);

#endif
