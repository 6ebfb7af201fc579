/* Gauss-Seidel inside blocks of rows, and Jacobi between them. Threads take whole blocks, whose
 * number depends on the matrix alone, and so does the result. */
#ifndef FEOSM_LINALG_MULTIGRID_SEIDEL_H
#define FEOSM_LINALG_MULTIGRID_SEIDEL_H

#include "linalg/multigrid/sparse.h"

typedef struct {
    feosm_index row, column;
    double value;
} feosm_crossing;

/* A symmetric matrix. Inside a block only the lower triangle is kept, and a sweep uses each entry
 * twice as it passes: that halves the memory which it reads. */
typedef struct {
    int n_blocks;
    feosm_sparse lower;
    double *diagonal;
    double *inverse;             /* of the diagonal, which is raised at a block's border */
    feosm_crossing *crossings;   /* the entries between blocks */
    feosm_index *first_crossing; /* [n_blocks + 1] */
} feosm_seidel;

/* Copies the matrix. *definite is false if a diagonal entry is not positive, or any is not finite.
 * Release the smoother after a failure too. */
feosm_status feosm_seidel_init(feosm_seidel *smoother, const feosm_sparse *a, bool *definite,
                               feosm_error *err);
void feosm_seidel_release(feosm_seidel *smoother);

/* A forward sweep on A x = b from x = 0, and the residual that it leaves. */
void feosm_seidel_start(const feosm_seidel *smoother, const double *b, double *x, double *residual);

/* The adjoint of that: a backward sweep from x, into y. y may be b, but not x. */
void feosm_seidel_finish(const feosm_seidel *smoother, const double *b, const double *x, double *y);

/* y = A x */
void feosm_seidel_multiply(const feosm_seidel *smoother, const double *x, double *y);

#endif
