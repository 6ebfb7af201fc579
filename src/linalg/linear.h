/* Solves with a symmetric positive definite matrix: analyse once, factor as often as the values
 * change, solve many times. */
#ifndef FEOSM_LINALG_LINEAR_H
#define FEOSM_LINALG_LINEAR_H

#include "base/sharing.h"
#include "linalg/matrix.h"

typedef struct feosm_linear feosm_linear;

/* Solvers may work side by side on different threads, with the same bits for any thread count.
 * Those with a sharing take turns, in the same order on all ranks. */
typedef enum {                /* in the order of the sizes that they suit */
               FEOSM_CHOLMOD, /* Cholesky, by CHOLMOD */
               FEOSM_BUILTIN, /* Cholesky, by frontal/: faster but for small matrices */
               FEOSM_MULTIGRID
} feosm_linear_method;

/* As a case and a summary spell it. */
const char *feosm_linear_name(feosm_linear_method method);

/* The method predicted to be faster within the machine's memory, for n rows of a mesh of the given
 * dimension, factored once and then used for about n_systems solutions to full accuracy. */
feosm_linear_method feosm_linear_choose(feosm_index n, int dimension, int n_systems);

/* Orders and analyses the pattern; n may be 0. xyz[3 * n] places the rows in space, and is not
 * kept. With a sharing, which is borrowed and needs multigrid, the matrix is the sum of all ranks'
 * matrices and every call is collective. */
feosm_status feosm_linear_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                 feosm_linear_method method, feosm_sharing *sharing,
                                 feosm_linear **out, feosm_error *err);
void feosm_linear_destroy(feosm_linear *linear); /* accepts NULL */

/* Factors, or sets multigrid up. The matrix has the analysed pattern, and is not kept. *definite is
 * false, without an error, when a pivot is not positive; the solver is then unusable until the next
 * factorisation. */
feosm_status feosm_linear_factor(feosm_linear *linear, const feosm_matrix *matrix, bool *definite,
                                 feosm_error *err);

/* Overwrites x[n] with the solution. Under a sharing x comes as each rank's part of a sum, and
 * leaves equal on all copies. CHOLMOD is exact, and the built-in factor good to about 1e-7.
 * Multigrid applies one cycle, a fixed linear operator, when reduction >= 1; otherwise conjugate
 * gradients reduce the error by that factor, or as far as they can. A cycle that is found too weak
 * is never applied alone. */
feosm_status feosm_linear_solve(feosm_linear *linear, double *x, double reduction,
                                feosm_error *err);

#endif
