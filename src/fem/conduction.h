/* Conduction through the cells of a part.
 *
 * A linear cell takes its conductivity at its centre. A quadratic one integrates it or, for a
 * scalar kappa(T), interpolates Kirchhoff's integral of kappa dT, which is cheaper and as accurate.
 * Each cell takes that by Gauss's rule from its own mean temperature, unless the physics allows for
 * nodal potentials. */
#ifndef FEOSM_FEM_CONDUCTION_H
#define FEOSM_FEM_CONDUCTION_H

#include "fem/part.h"

/* Evaluates the conductivities that vary in space or direction but not with T. Call it for each new
 * run, and for each new time; `new_run` tells which. */
void feosm_conduction_prepare(const feosm_part *part, feosm_physics *physics, bool new_run);

/* Fills kappa[block->count], the factors of the block's weights at this temperature. */
void feosm_block_conductivity(const feosm_block *block, feosm_physics *physics, feosm_temperature T,
                              double *kappa);

/* Adds the heat that conduction brings into each node, W. */
void feosm_conduction_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                             double *inflow);

/* Adds its derivative along a change, whose T is by node. */
void feosm_conduction_derivative(const feosm_part *part, feosm_physics *physics,
                                 feosm_temperature T, feosm_change change, double *inflow);

#endif
