/* The stiffness matrix of a part, with the conductivity held at each cell's centre. It
 * preconditions the flows of fem/conduction.h. */
#ifndef FEOSM_FEM_STIFFNESS_H
#define FEOSM_FEM_STIFFNESS_H

#include "fem/part.h"
#include "linalg/matrix.h"

/* Adds the diagonal of the stiffness matrix at this temperature, W/K. */
void feosm_stiffness_diagonal(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                              double *diagonal);

/* The pattern over the free nodes, with the further couplings in `extra`. */
feosm_status feosm_stiffness_pattern(const feosm_part *part, const feosm_cliques *extra,
                                     feosm_matrix *matrix, feosm_error *err);

/* Gives that pattern new values, which the caller frees: the stiffness matrix for the conductivity
 * at this temperature or, if `unit`, for a conductivity of 1. */
feosm_status feosm_stiffness_matrix(const feosm_part *part, feosm_physics *physics,
                                    feosm_temperature T, bool unit, feosm_matrix *matrix,
                                    feosm_error *err);

#endif
