/* The values of a Cholesky factor whose supernodes are mostly tiny, as on a flat mesh. There
 * CHOLMOD spends more time entering BLAS and parallel regions than on arithmetic. */
#ifndef FEOSM_LINALG_CHOLESKY_SUPERNODAL_H
#define FEOSM_LINALG_CHOLESKY_SUPERNODAL_H

#include "linalg/cholesky/triangular.h"
#include "linalg/matrix.h"

/* Overwrites factor->value, and tells whether every pivot was positive and finite. Threads that
 * idle in an enclosing parallel region help, and do not change the result. */
feosm_status feosm_supernodal_factor(const feosm_factor *factor, const feosm_matrix *matrix,
                                     bool *definite, feosm_error *err);

#endif
