/* Algebraic multigrid on the threads of one process, with the same bits for any count of them. */
#ifndef FEOSM_LINALG_MULTIGRID_MULTIGRID_H
#define FEOSM_LINALG_MULTIGRID_MULTIGRID_H

#include "linalg/matrix.h"
#include "linalg/multigrid/seidel.h"

typedef struct feosm_multigrid feosm_multigrid;

/* The matrix has at least one row, and is not kept. *out is NULL on failure, and if the matrix is
 * seen not to be definite, which is no error. */
feosm_status feosm_multigrid_create(const feosm_matrix *matrix, feosm_multigrid **out,
                                    feosm_error *err);
void feosm_multigrid_destroy(feosm_multigrid *multigrid); /* accepts NULL */

/* Its copy of the matrix. */
const feosm_seidel *feosm_multigrid_matrix(const feosm_multigrid *multigrid);

/* Roughly solves A x = b by one V-cycle, a symmetric and definite operator. x may be b. */
void feosm_multigrid_cycle(feosm_multigrid *multigrid, const double *b, double *x);

#endif
