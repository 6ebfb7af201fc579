/* The coarse levels, and Notay's K-cycle through them: each level is solved by two steps of
 * conjugate gradients, preconditioned by the next. That keeps the iterations from growing with the
 * count of levels, as they would in a V-cycle with groups of constant temperature. */
#ifndef FEOSM_VOXEL_MULTIGRID_LEVELS_H
#define FEOSM_VOXEL_MULTIGRID_LEVELS_H

#include "voxel/multigrid/graph.h"

/* A constant on each group is too stiff for a smooth error, by a factor of up to 2, and just right
 * for the error of a whole particle. Corrections are stretched by this much, which did best on
 * sphere packs and on noise. */
#define FEOSM_OVERCORRECTION 1.3F

typedef struct feosm_levels feosm_levels;

/* Takes over the first coarse level, also on failure. Collective. On failure *out is NULL. */
feosm_status feosm_levels_create(feosm_coarse_graph *first, feosm_extent extent,
                                 const feosm_options *options, feosm_levels **out,
                                 feosm_error *err);
void feosm_levels_destroy(feosm_levels *levels); /* accepts NULL */

/* The heat put into this rank's nodes of the first level: all 0, to be added to. */
float *feosm_levels_clear_heat(feosm_levels *levels);

/* Roughly the temperatures that this heat gives. Collective. */
const float *feosm_levels_solve(feosm_levels *levels, feosm_error *err);

#endif
