#include "mesh/element/vtk_cell.h"

#include <string.h>

/* VTK 9.7 reversed the winding of WEDGE, so whichever is written, some readers find a negative
 * volume. So a prism is a hexahedron with one side collapsed, which has the same basis. A Lagrange
 * wedge is wound alike in all versions too, but as a nonlinear cell it makes ParaView's Clip merge
 * the two sides of a contact.
 *
 * ParaView 5.11 gives the triquadratic hexahedron no volume. The Lagrange one is numbered here as
 * in files of version 1.0; from 2.1 on, its points 18 and 19 change places. */
enum { HEXAHEDRON = 12, WEDGE = 13, LAGRANGE_HEXAHEDRON = 72, LAGRANGE_WEDGE = 73 };

static const uint8_t PRISM[] = {0, 1, 2, 2, 3, 4, 5, 5};
static const uint8_t TETRAHEDRON10[] = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};
static const uint8_t HEXAHEDRON27[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                       19, 17, 10, 12, 15, 14, 22, 23, 21, 24, 20, 25, 26};
static const uint8_t PRISM18[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16};

const feosm_vtk_cell feosm_vtk_cells[FEOSM_SHAPES] = {
    [FEOSM_LINE] = {3, 2, NULL},
    [FEOSM_TRIANGLE] = {5, 3, NULL},
    [FEOSM_QUADRANGLE] = {9, 4, NULL},
    [FEOSM_TETRAHEDRON] = {10, 4, NULL},
    [FEOSM_HEXAHEDRON] = {HEXAHEDRON, 8, NULL},
    [FEOSM_PRISM] = {HEXAHEDRON, 8, PRISM},
    [FEOSM_PYRAMID] = {14, 5, NULL},
    [FEOSM_LINE3] = {21, 3, NULL},
    [FEOSM_TRIANGLE6] = {22, 6, NULL},
    [FEOSM_QUADRANGLE9] = {28, 9, NULL},
    [FEOSM_TETRAHEDRON10] = {24, 10, TETRAHEDRON10},
    [FEOSM_HEXAHEDRON27] = {LAGRANGE_HEXAHEDRON, 27, HEXAHEDRON27},
    [FEOSM_PRISM18] = {LAGRANGE_WEDGE, 18, PRISM18}};

feosm_shape feosm_vtk_cell_read(int type, int version, int n_points, int32_t points[])
{
    if (type == WEDGE && n_points == 6) return FEOSM_PRISM;
    feosm_shape shape = 0;
    while (shape < FEOSM_SHAPES &&
           (feosm_vtk_cells[shape].type != type || feosm_vtk_cells[shape].n_points != n_points))
        shape++;
    if (shape == FEOSM_SHAPES || type == 0) return FEOSM_SHAPES;
    if (shape == FEOSM_HEXAHEDRON && points[2] == points[3] && points[6] == points[7])
        shape = FEOSM_PRISM;
    const uint8_t *node = feosm_vtk_cells[shape].node;
    int32_t given[FEOSM_MAX_NODES];
    memcpy(given, points, (size_t)n_points * sizeof *given);
    for (int k = 0; node && k < n_points; k++)
        points[node[version > 1 && (k == 18 || k == 19) ? k ^ 1 : k]] = given[k];
    return shape;
}
