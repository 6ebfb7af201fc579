/* Sparse Cholesky factorisation, by CHOLMOD and supernodal.h. linear.h has the contracts. */
#ifndef FEOSM_LINALG_CHOLESKY_CHOLESKY_H
#define FEOSM_LINALG_CHOLESKY_CHOLESKY_H

#include "linalg/cholesky/triangular.h"
#include "linalg/matrix.h"

typedef struct feosm_cholesky feosm_cholesky;

/* Up to these numbers of rows, minimum degree and CHOLMOD's factorisation column by column are
 * fastest. They also need no BLAS, and so little address space. */
enum { FEOSM_SMALL_2D = 5000, FEOSM_SMALL_3D = 600 };

/* The pattern has at least one row. CHOLMOD finds the factor's pattern, and unless `builtin` is set
 * its values too. */
feosm_status feosm_cholesky_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                   bool builtin, feosm_cholesky **out, feosm_error *err);
void feosm_cholesky_destroy(feosm_cholesky *cholesky); /* accepts NULL */

feosm_status feosm_cholesky_factor(feosm_cholesky *cholesky, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err);
void feosm_cholesky_solve(feosm_cholesky *cholesky, double *x);

/* For a caller that eliminates and solves by itself: orders by minimum degree, and shows in *factor
 * a factor of zeros. */
feosm_status feosm_cholesky_create_blank(const feosm_matrix *pattern, feosm_cholesky **out,
                                         feosm_factor *factor, feosm_error *err);

#endif
