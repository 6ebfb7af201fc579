/* Conduction through the cells of a part: its heat flows and its matrix. */
#ifndef FEOSM_FEM_CONDUCTION_H
#define FEOSM_FEM_CONDUCTION_H

#include "fem/part.h"
#include "linalg/matrix.h"

/* Evaluates the conductivities that vary in space or direction but not with T. Call it for each new
 * run, and for each new time; `new_run` tells which. */
void feosm_conduction_prepare(const feosm_part *part, feosm_physics *physics, bool new_run);

/* Fills kappa[block->count], the factors of the block's weights at this temperature. */
void feosm_block_conductivity(const feosm_block *block, feosm_physics *physics, feosm_temperature T,
                              double *kappa);

/* Adds the heat that conduction brings into each node, W. */
void feosm_conduction_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                             double *inflow);

/* Adds the diagonal of the stiffness matrix at this temperature, W/K. */
void feosm_conduction_diagonal(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                               double *diagonal);

/* The pattern over the free nodes, with the further couplings in `extra`. */
feosm_status feosm_conduction_pattern(const feosm_part *part, const feosm_cliques *extra,
                                      feosm_matrix *matrix, feosm_error *err);

/* Gives that pattern new values, which the caller frees: the stiffness matrix for the conductivity
 * at this temperature or, if `unit`, for a conductivity of 1. */
feosm_status feosm_conduction_matrix(const feosm_part *part, feosm_physics *physics,
                                     feosm_temperature T, bool unit, feosm_matrix *matrix,
                                     feosm_error *err);

#endif
