/* How VTK's files number the shapes and their nodes. */
#ifndef FEOSM_MESH_ELEMENT_VTK_CELL_H
#define FEOSM_MESH_ELEMENT_VTK_CELL_H

#include "mesh/element/shape.h"

typedef struct {
    uint8_t type;        /* 0 for the quadratic pyramid, which VTK lacks */
    const uint8_t *node; /* our node at each of VTK's places; NULL if the two orders agree */
} feosm_vtk_cell;

extern const feosm_vtk_cell feosm_vtk_cells[FEOSM_SHAPES];

/* The shape of a cell in a file; FEOSM_SHAPES if it is none of ours. A prism may be wound either
 * way. */
feosm_shape feosm_vtk_shape(int type, int n_nodes);

#endif
