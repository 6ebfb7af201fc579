/* How VTK's files number the shapes and their nodes. */
#ifndef FEOSM_MESH_ELEMENT_VTK_CELL_H
#define FEOSM_MESH_ELEMENT_VTK_CELL_H

#include "mesh/element/shape.h"

typedef struct {
    uint8_t type;        /* 0 for the quadratic pyramid, which VTK lacks */
    uint8_t n_points;    /* more than the shape's nodes if some are repeated */
    const uint8_t *node; /* our node at each of VTK's points; NULL if the two orders agree */
} feosm_vtk_cell;

extern const feosm_vtk_cell feosm_vtk_cells[FEOSM_SHAPES];

/* Turns the points of a cell in a file of this version into our nodes, in place, and returns its
 * shape; FEOSM_SHAPES if it is none of ours. A prism may come out wound either way. */
feosm_shape feosm_vtk_cell_read(int type, int version, int n_points, int32_t points[]);

#endif
