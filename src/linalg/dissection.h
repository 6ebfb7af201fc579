/* Nested dissection of a flat mesh by straight cuts: nearly METIS's fill in a fraction of its
 * time. */
#ifndef FEOSM_LINALG_DISSECTION_H
#define FEOSM_LINALG_DISSECTION_H

#include "linalg/matrix.h"

#include <math.h>

/* order[k] is the row to eliminate k-th. Each separator, and each piece too small to cut, is a
 * front of frontal/tree.h, and ends[n] is filled as that wants it. xyz[3 * n] lies in any one
 * plane. Threads that idle in an enclosing parallel region help, and do not change the result. */
feosm_status feosm_dissection_order(const feosm_matrix *pattern, const double *xyz,
                                    feosm_index *order, feosm_index *ends, feosm_error *err);

/* Factoring a dissected square grid takes about 20 n^1.5 operations. Far more means that straight
 * cuts do not suit the mesh, as when thin cells follow a curve. */
static inline bool feosm_dissection_suits(double n, double operations)
{
    return operations <= 100 * n * sqrt(n);
}

#endif
