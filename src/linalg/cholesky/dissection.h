/* Nested dissection of a flat mesh by straight cuts: nearly METIS's fill in a fraction of its
 * time. */
#ifndef FEOSM_LINALG_CHOLESKY_DISSECTION_H
#define FEOSM_LINALG_CHOLESKY_DISSECTION_H

#include "linalg/matrix.h"

/* order[k] is the row to eliminate k-th. xyz[3 * n] lies in any one plane. Threads that idle in an
 * enclosing parallel region help, and do not change the result. */
feosm_status feosm_dissection_order(const feosm_matrix *pattern, const double *xyz,
                                    feosm_index *order, feosm_error *err);

#endif
