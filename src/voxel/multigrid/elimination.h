/* Solves the coarsest level exactly. */
#ifndef FEOSM_VOXEL_MULTIGRID_ELIMINATION_H
#define FEOSM_VOXEL_MULTIGRID_ELIMINATION_H

#include "voxel/multigrid/graph.h"

enum { FEOSM_COARSEST_NODES = 48 };

typedef struct {
    int count, order[FEOSM_COARSEST_NODES];
    double inverse[FEOSM_COARSEST_NODES];                     /* of each node's pivot, or 0 */
    double share[FEOSM_COARSEST_NODES][FEOSM_COARSEST_NODES]; /* of its heat, for each later node */
} feosm_elimination;

/* The graph is whole, and has at most FEOSM_COARSEST_NODES. */
void feosm_elimination_factor(feosm_elimination *elimination, const feosm_coarse_graph *graph);

/* A part that has no ground is held at 0 in one node. */
void feosm_elimination_solve(const feosm_elimination *elimination, const float *heat, float *T);

#endif
