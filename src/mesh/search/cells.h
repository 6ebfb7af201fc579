/* Where cells are, and a tree of them for searching. */
#ifndef FEOSM_MESH_SEARCH_CELLS_H
#define FEOSM_MESH_SEARCH_CELLS_H

#include "mesh/mesh.h"
#include "mesh/search/tree.h"

/* The mean of its corners. */
void feosm_cell_centre(const feosm_mesh *mesh, feosm_index cell, double x[3]);

/* A normal of the plane of a 2D cell, about which its corners run anticlockwise. Its length is
 * twice the area between them. */
void feosm_cell_normal(const feosm_mesh *mesh, feosm_index cell, double normal[3]);

feosm_box feosm_cell_box(const feosm_mesh *mesh, feosm_index cell);
feosm_status feosm_cell_tree_create(const feosm_mesh *mesh, feosm_tree *tree, feosm_error *err);

/* The smallest group of cells that holds a cell; NULL if none does. It scans all groups. */
const feosm_group *feosm_cell_group(const feosm_mesh *mesh, feosm_index cell);

#endif
