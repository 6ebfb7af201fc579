/* What solving and the fields share. */
#ifndef FEOSM_VOXEL_SOLVER_H
#define FEOSM_VOXEL_SOLVER_H

#include "voxel/gradients.h"
#include "voxel/loading.h"
#include "voxel/response.h"

struct feosm_voxel_solver {
    const feosm_options *options;
    feosm_lattice lattice;
    feosm_loading loading;
    feosm_gradients cg;
    feosm_loading_sums sums; /* of the last solve */
};

#endif
