#include "mesh/element/vtk_cell.h"

/* VTK 9.7 reversed the winding of WEDGE, so whichever is written, some readers find a negative
 * volume. LAGRANGE_WEDGE has Gmsh's winding in every version. */
enum { WEDGE = 13, LAGRANGE_WEDGE = 73 };

/* ParaView 5.11 gives the triquadratic hexahedron no volume. The Lagrange one is here numbered as
 * in files of version 1.0; from 2.1 on, its nodes 18 and 19 change places. */
enum { LAGRANGE_HEXAHEDRON = 72 };

static const uint8_t TETRAHEDRON10[] = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};
static const uint8_t HEXAHEDRON27[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                       19, 17, 10, 12, 15, 14, 22, 23, 21, 24, 20, 25, 26};
static const uint8_t PRISM18[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16};

const feosm_vtk_cell feosm_vtk_cells[FEOSM_SHAPES] = {
    [FEOSM_LINE] = {.type = 3},
    [FEOSM_TRIANGLE] = {.type = 5},
    [FEOSM_QUADRANGLE] = {.type = 9},
    [FEOSM_TETRAHEDRON] = {.type = 10},
    [FEOSM_HEXAHEDRON] = {.type = 12},
    [FEOSM_PRISM] = {.type = LAGRANGE_WEDGE},
    [FEOSM_PYRAMID] = {.type = 14},
    [FEOSM_LINE3] = {.type = 21},
    [FEOSM_TRIANGLE6] = {.type = 22},
    [FEOSM_QUADRANGLE9] = {.type = 28},
    [FEOSM_TETRAHEDRON10] = {.type = 24, .node = TETRAHEDRON10},
    [FEOSM_HEXAHEDRON27] = {.type = LAGRANGE_HEXAHEDRON, .node = HEXAHEDRON27},
    [FEOSM_PRISM18] = {.type = LAGRANGE_WEDGE, .node = PRISM18}};

feosm_shape feosm_vtk_shape(int type, int n_nodes)
{
    if (type == WEDGE) type = LAGRANGE_WEDGE;
    for (feosm_shape shape = 0; type && shape < FEOSM_SHAPES; shape++)
        if (feosm_vtk_cells[shape].type == type && feosm_shapes[shape].n_nodes == n_nodes)
            return shape;
    return FEOSM_SHAPES;
}
