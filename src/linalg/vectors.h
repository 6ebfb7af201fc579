/* Long vectors, on one thread. */
#ifndef FEOSM_LINALG_VECTORS_H
#define FEOSM_LINALG_VECTORS_H

#include <stddef.h>

double feosm_vector_dot(size_t n, const double *a, const double *b);

#endif
