/* Partitions a graph that is spread over the ranks, by PT-Scotch. */
#ifndef FEOSM_MESH_SHARE_SCOTCH_H
#define FEOSM_MESH_SHARE_SCOTCH_H

#include "base/ranks.h"

/* This rank's vertices, which follow those of the ranks before it. Each edge is listed from both
 * its ends, with one weight. */
typedef struct {
    feosm_index n_vertices;
    feosm_index *weight;                  /* [n_vertices] */
    feosm_index *start;                   /* [n_vertices + 1] into the two below */
    feosm_index *neighbour, *edge_weight; /* the first numbers the vertices of all ranks */
} feosm_spread_graph;

/* Fills rank[n_vertices] so that all ranks get about the same weight, reproducibly. Collective. */
feosm_status feosm_scotch_partition(feosm_ranks *ranks, const feosm_spread_graph *graph,
                                    feosm_index *rank, feosm_error *err);

#endif
