/* A coarse level: nodes, each a connected group of voxels, and the conductances between them. */
#ifndef FEOSM_VOXEL_MULTIGRID_GRAPH_H
#define FEOSM_VOXEL_MULTIGRID_GRAPH_H

#include "voxel/slab.h"

/* Two groups may join if the conductance between them is at least this share of the harmonic sum of
 * their diagonals. That bounds the condition number of the two-level method whatever the contrast.
 * Neighbours in a uniform cube have 1/3; at 1/8, noise took a tenth more iterations. */
#define FEOSM_STRONG_ENOUGH 0.17F

/* Stands for a voxel or node that has no coarser node, and so is corrected by 0. */
enum { FEOSM_LEFT_OUT = -1 };

typedef struct {
    feosm_index to;
    float g;
} feosm_edge;

/* This rank's nodes come first, then ghosts of the rank below, then those of the rank above. */
typedef struct {
    feosm_index count;
    uint32_t *start; /* [count + 1] into edges */
    feosm_edge *edges;
    float *ground;   /* the conductance to plates and to what was left out */
    uint32_t *place; /* the interleaved bits of a position; cut by one, it is shared by a pair */

    feosm_ranks *ranks; /* NULL if the graph is whole */
    int sides[2];
    feosm_index n_ghosts[2], n_sent[2];
    feosm_index *sent[2]; /* the nodes that are ghosts on each side */
} feosm_coarse_graph;

static inline size_t feosm_coarse_graph_length(const feosm_coarse_graph *graph)
{
    return (size_t)graph->count + (size_t)graph->n_ghosts[0] + (size_t)graph->n_ghosts[1];
}

void feosm_coarse_graph_release(feosm_coarse_graph *graph);

/* The border between ranks on a finer level. For each side: the nodes of this graph to which the
 * items sent there belong, and room for the ghosts to which the items received belong. */
typedef struct {
    const feosm_index *sent[2];
    feosm_index *received[2];
    size_t n_sent[2], n_received[2];
} feosm_coarse_border;

/* Finds the ghosts of a graph that has its count, ranks and sides. Collective. */
feosm_status feosm_coarse_graph_link(feosm_coarse_graph *graph, const feosm_coarse_border *border,
                                     feosm_error *err);

/* Brings the ghosts up to date in an array. `buffer` holds all that is sent.
 * Collective. */
feosm_status feosm_coarse_graph_refresh(const feosm_coarse_graph *graph, float *values,
                                        float *buffer, feosm_error *err);

/* The edges of one node while they are collected. */
typedef struct {
    feosm_index node;
    int count;
    feosm_edge *edges;
    float ground;
} feosm_coarse_row;

/* `to` may be the node itself, or left out. */
static inline void feosm_coarse_row_add(feosm_coarse_row *row, feosm_index to, float g)
{
    if (to == row->node || g == 0) return;
    if (to == FEOSM_LEFT_OUT) {
        row->ground += g;
        return;
    }
    for (int k = row->count - 1; k >= 0; k--)
        if (row->edges[k].to == to) {
            row->edges[k].g += g;
            return;
        }
    row->edges[row->count++] = (feosm_edge){to, g};
}

typedef struct {
    const void *context;
    size_t (*most_edges)(const void *context, feosm_index node);
    void (*fill)(const void *context, feosm_coarse_row *row);
} feosm_coarse_source;

/* Makes the edges and grounds of a graph that has its count. */
feosm_status feosm_coarse_graph_connect(feosm_coarse_graph *graph,
                                        const feosm_coarse_source *source, feosm_error *err);

/* Makes the graph whole on every rank. This rank's nodes then begin at *first. Collective. */
feosm_status feosm_coarse_graph_gather(feosm_coarse_graph *graph, feosm_index *first,
                                       feosm_error *err);

#endif
