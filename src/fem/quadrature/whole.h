/* The mesh's own rules on a whole element, with the basis at their points worked out once. */
#ifndef FEOSM_FEM_QUADRATURE_WHOLE_H
#define FEOSM_FEM_QUADRATURE_WHOLE_H

#include "base/pool.h"
#include "fem/quadrature/cube.h"

/* Makes those of each shape that a mesh may have, in a pool. NULL on failure. */
const feosm_whole_rules *feosm_whole_rules_make(const feosm_mesh *mesh, feosm_pool *pool,
                                                feosm_error *err);

typedef struct feosm_whole_rule feosm_whole_rule;

/* The standard rule that the shape has at an order, which is no less than its own. */
const feosm_whole_rule *feosm_whole_rule_of(const feosm_whole_rules *rules, feosm_shape shape,
                                            int order);
int feosm_whole_count(const feosm_whole_rule *rule);

/* Fills the points' count and places, and the measure that each stands for. */
void feosm_whole_place(const feosm_whole_rule *rule, const feosm_cube *cube, feosm_points *at,
                       double measures[FEOSM_BATCH]);

/* Adds the sums of amounts[point] N_a to vector[a], and of amounts[point] N_a N_b to a matrix as in
 * feosm_moments. Either may be NULL. Amounts past the count are 0. */
void feosm_whole_distribute(const feosm_whole_rule *rule, const double amounts[FEOSM_BATCH],
                            double *vector, double *matrix);

/* Fills N[point * n_nodes + a]. */
void feosm_whole_basis(const feosm_whole_rule *rule, double *N);

#endif
