/* Gauss-Seidel on a coarse level. Threads take chunks of nodes that do not touch, so the result
 * does not depend on their count. */
#ifndef FEOSM_VOXEL_MULTIGRID_RELAXATION_H
#define FEOSM_VOXEL_MULTIGRID_RELAXATION_H

#include "voxel/multigrid/graph.h"

enum { FEOSM_CHUNK = 1024 };

typedef struct {
    float *inverse; /* of each node's diagonal */
    int n_chunks, n_colours;
    int *chunks;       /* by colour */
    int *colour_start; /* into chunks */
} feosm_relaxation;

/* Release it after a failure too. */
feosm_status feosm_relaxation_init(feosm_relaxation *smoother, const feosm_coarse_graph *graph,
                                   feosm_error *err);
void feosm_relaxation_release(feosm_relaxation *smoother);

/* A backward sweep is the adjoint of a forward one. Neither changes the ghosts of T. */
void feosm_relaxation_sweep(const feosm_relaxation *smoother, const feosm_coarse_graph *graph,
                            bool forward, const float *heat, float *T);

/* The heat that T sends out of each node. */
void feosm_relaxation_outflows(const feosm_coarse_graph *graph, const float *T, float *outflows);

#endif
