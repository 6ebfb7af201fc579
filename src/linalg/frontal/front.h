/* The dense matrix of a front. Most are too small to call BLAS for.
 *
 * It holds the lower triangle by tiles of rows. A tile has its columns one after another, up to and
 * with its square on the diagonal, so a product of two tiles reads two runs of memory. Rows past
 * the height are zero, and entries above the diagonal mean nothing. */
#ifndef FEOSM_LINALG_FRONTAL_FRONT_H
#define FEOSM_LINALG_FRONTAL_FRONT_H

#include "linalg/frontal/tree.h"

/* Where tile r begins, and so the size of a matrix of r tiles. */
static inline size_t feosm_tile_start(int r)
{
    return (size_t)r * (size_t)(r + 1) * (FEOSM_TILE * FEOSM_TILE / 2);
}

/* Where entry (i, j) lies. */
static inline size_t feosm_front_entry(unsigned i, unsigned j)
{
    return feosm_tile_start((int)(i / FEOSM_TILE)) + i % FEOSM_TILE + (size_t)FEOSM_TILE * j;
}

/* Turns the front's own columns into those of the Cholesky factor, but with the inverses of their
 * diagonal entries, and the rest into the Schur complement. False if a pivot is not positive and
 * finite. A large front is shared out as OpenMP tasks. */
bool feosm_front_eliminate(const feosm_front *front, double *matrix);

/* Adds that complement to the parent's matrix. */
void feosm_front_pass_up(const feosm_front *front, const feosm_index *places, const double *matrix,
                         double *parent);

#endif
