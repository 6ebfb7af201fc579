/* Collects the linear cells into which a mesh's cells are cut. */
#ifndef FEOSM_MESH_REFINE_CHILDREN_H
#define FEOSM_MESH_REFINE_CHILDREN_H

#include "mesh/refine/refine.h"

typedef struct {
    feosm_shape shape;
    feosm_index nodes[FEOSM_MAX_CELL_CORNERS];
    feosm_index first_corner; /* from feosm_children_place */
} feosm_child;

/* Makes room for so many children, corners of them, and places of corners. */
feosm_status feosm_children_begin(const feosm_mesh *parent, int64_t n_children, int64_t n_corners,
                                  int64_t n_places, feosm_refinement *out, feosm_error *err);
/* Notes where the corners of a child lie, or of many, as feosm_refinement.corners has it. */
feosm_index feosm_children_place(feosm_refinement *out, feosm_shape shape, float (*xi)[3]);
/* Add them in the order of their parents. */
void feosm_children_add(feosm_refinement *out, feosm_index parent, const feosm_child *child);
/* Makes the mesh, whose corners have numbers below n_nodes. */
feosm_status feosm_children_end(const feosm_mesh *parent, feosm_index n_nodes, int order,
                                feosm_refinement *out, feosm_error *err);

#endif
