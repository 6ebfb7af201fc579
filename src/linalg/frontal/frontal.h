/* The built-in Cholesky factor, by the multifrontal method of Duff and Reid. linear.h has the
 * contracts. Threads that idle in an enclosing parallel region help, and change no bit. */
#ifndef FEOSM_LINALG_FRONTAL_FRONTAL_H
#define FEOSM_LINALG_FRONTAL_FRONTAL_H

#include "linalg/matrix.h"

typedef struct feosm_frontal feosm_frontal;

/* The pattern has at least one row. On failure *out is NULL. */
feosm_status feosm_frontal_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                  feosm_frontal **out, feosm_error *err);
void feosm_frontal_destroy(feosm_frontal *frontal); /* accepts NULL */

feosm_status feosm_frontal_factor(feosm_frontal *frontal, const feosm_matrix *matrix,
                                  bool *definite, feosm_error *err);
void feosm_frontal_solve(feosm_frontal *frontal, double *x);

#endif
