/* The skeleton of a mesh: the facets of its outside, joints and faces, and the borders at which
 * their groups change. Two meshes of one geometry have the same skeleton, however their cells
 * differ. */
#ifndef FEOSM_STUDY_SENSITIVITY_SKELETON_H
#define FEOSM_STUDY_SENSITIVITY_SKELETON_H

#include "mesh/mesh.h"
#include "mesh/search/tree.h"

/* A facet, or a border of one: an edge, or in 2D a point. */
typedef struct {
    uint64_t key;      /* stands for its dimension, and the groups on it and beside it */
    feosm_index cell;  /* one that has its nodes */
    feosm_shape shape; /* unless it is a point */
    int n_nodes;
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
} feosm_skeleton_piece;

typedef struct {
    const feosm_mesh *mesh;
    size_t count, capacity;
    feosm_skeleton_piece *pieces;
    feosm_tree tree;
} feosm_skeleton;

/* Borrows the mesh. Release it whatever the status. */
feosm_status feosm_skeleton_trace(const feosm_mesh *mesh, feosm_skeleton *skeleton,
                                  feosm_error *err);
void feosm_skeleton_release(feosm_skeleton *skeleton);

/* The foot of a point on a piece, which is continued past its sides. */
typedef struct {
    double x[3];
    double across[3][3]; /* projects onto the directions that are square to the piece there */
    double cell_size;    /* the least distance between two corners of the piece's cell */
} feosm_foot;

/* Finds the piece of `other` that corresponds to one of `skeleton` near one of its nodes, and that
 * node's foot on it. False if there is none. */
bool feosm_skeleton_match(const feosm_skeleton *skeleton, const feosm_skeleton_piece *piece,
                          int node, const feosm_skeleton *other, feosm_foot *foot);

#endif
