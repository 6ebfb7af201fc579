/* Small dense problems, by LAPACK. Matrices are stored by columns, and are overwritten.
 *
 * Each function tells whether it found an answer. It finds none if an entry is not finite, or after
 * running out of memory, which sets `err`. */
#ifndef FEOSM_LINALG_CHOLESKY_DENSE_H
#define FEOSM_LINALG_CHOLESKY_DENSE_H

#include "base/error.h"

/* Replaces b[n * n_sides] by the solution of a x = b. */
bool feosm_dense_solve(int n, double *a, int n_sides, double *b, feosm_error *err);

/* Replaces the first n of b[n_rows] by the x that makes |a x - b| least; n <= n_rows. */
bool feosm_dense_least_squares(int n_rows, int n, double *a, double *b, feosm_error *err);

/* The eigenvalues real[n] + i imaginary[n], and right eigenvectors[n * n]. A complex pair comes
 * together, with the positive imaginary part first; its two columns hold the real and imaginary
 * parts of that one's vector. */
bool feosm_dense_eigen(int n, double *a, double *real, double *imaginary, double *vectors,
                       feosm_error *err);

/* The rising eigenvalues[n] of a symmetric matrix, which its orthonormal eigenvectors replace. */
bool feosm_dense_symmetric_eigen(int n, double *a, double *values, feosm_error *err);

#endif
