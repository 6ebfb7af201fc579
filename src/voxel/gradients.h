/* Flexible conjugate gradients on a lattice, with a multigrid cycle. The solution and the residual
 * are kept in double precision; the steps need only single. */
#ifndef FEOSM_VOXEL_GRADIENTS_H
#define FEOSM_VOXEL_GRADIENTS_H

#include "voxel/multigrid/cycle.h"

/* Starts as all zero. The arrays are laid out by the lattice. */
typedef struct {
    const feosm_lattice *lattice;
    feosm_cycle *cycle;
    double *T;        /* its ghosts are not kept up to date */
    double *residual; /* the heat that is left over in each voxel */
    float *correction, *direction;
    double direction_energy; /* 0 before the first step */
} feosm_gradients;

/* As feosm_cycle_create. To begin a solve, the caller sets T and its residual, and clears
 * direction_energy. Release it after a failure too. */
feosm_status feosm_gradients_init(feosm_gradients *cg, const feosm_lattice *lattice,
                                  const double coupling[3], const feosm_options *options,
                                  feosm_error *err);
void feosm_gradients_release(feosm_gradients *cg);

/* Takes a step, and says by how much it lowers the energy: the sum over the faces of g times the
 * square of the difference. Collective. */
feosm_status feosm_gradients_step(feosm_gradients *cg, double *gain, feosm_error *err);

#endif
