/* The mesh's own rules on a whole element, with the basis at their points worked out once. */
#ifndef FEOSM_FEM_QUADRATURE_WHOLE_H
#define FEOSM_FEM_QUADRATURE_WHOLE_H

#include "base/pool.h"
#include "fem/quadrature/cube.h"

/* Makes those of each shape that a mesh may have, in a pool. NULL on failure. */
const feosm_whole_rules *feosm_whole_rules_make(const feosm_mesh *mesh, feosm_pool *pool,
                                                feosm_error *err);

/* Below, `order` is 1 or 2, and no less than the element's: that of the shape whose standard rule
 * is meant. */

/* Fills the points' count and places, and the measure that each stands for. */
void feosm_whole_place(const feosm_cube *cube, int order, feosm_points *at,
                       double measures[FEOSM_BATCH]);

/* Adds the sums of amounts[point] N_a to vector[a], and of amounts[point] N_a N_b to
 * matrix[a * n_nodes + b], for b <= a. Either may be NULL. Amounts past the count are 0. */
void feosm_whole_distribute(const feosm_cube *cube, int order, const double amounts[FEOSM_BATCH],
                            double *vector, double *matrix);

#endif
