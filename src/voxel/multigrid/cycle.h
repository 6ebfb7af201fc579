/* One multigrid cycle on a lattice: the preconditioner of conjugate gradients. It works in single
 * precision, which halves the memory that it moves. */
#ifndef FEOSM_VOXEL_MULTIGRID_CYCLE_H
#define FEOSM_VOXEL_MULTIGRID_CYCLE_H

#include "voxel/lattice.h"

typedef struct feosm_cycle feosm_cycle;

/* Borrows the lattice, whose conductances must not change. `coupling` is a typical one along each
 * axis. Collective. On failure *out is NULL. */
feosm_status feosm_cycle_create(const feosm_lattice *lattice, const double coupling[3],
                                const feosm_options *options, feosm_cycle **out, feosm_error *err);
void feosm_cycle_destroy(feosm_cycle *cycle); /* accepts NULL */

/* Roughly the temperatures, with their ghosts, that the heat gives. Collective. */
feosm_status feosm_cycle_apply(feosm_cycle *cycle, const double *heat, float *T, feosm_error *err);

#endif
