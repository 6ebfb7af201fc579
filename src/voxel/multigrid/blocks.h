/* The first coarsening: each small block of voxels falls into groups that conduct well inside. */
#ifndef FEOSM_VOXEL_MULTIGRID_BLOCKS_H
#define FEOSM_VOXEL_MULTIGRID_BLOCKS_H

#include "voxel/lattice.h"
#include "voxel/multigrid/graph.h"

/* Fills nodes[lattice->length] with the node of each voxel and ghost. A block lies within one tile,
 * and is longest along the axes of greatest `coupling`, which is a typical conductance for each.
 * Release the graph after a failure too. Collective. */
feosm_status feosm_blocks_coarsen(const feosm_lattice *lattice, const double coupling[3],
                                  feosm_index *nodes, feosm_coarse_graph *graph, feosm_error *err);

#endif
