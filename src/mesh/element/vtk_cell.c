#include "mesh/element/vtk_cell.h"

#include <string.h>

/* A wedge winds its triangles the other way round from Gmsh's prism, as meshio and VTK up to 9.6
 * expect. VTK 9.7 reversed that, so no order has a positive volume in all readers. The Lagrange
 * wedge is wound alike in all.
 *
 * ParaView 5.11 gives the triquadratic hexahedron no volume. The Lagrange one is numbered here as
 * in files of version 1.0; from 2.1 on, its points 18 and 19 change places. */
enum { LAGRANGE_HEXAHEDRON = 72, LAGRANGE_WEDGE = 73 };

static const uint8_t PRISM[] = {0, 2, 1, 3, 5, 4};
static const uint8_t TETRAHEDRON10[] = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};
static const uint8_t HEXAHEDRON27[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                       19, 17, 10, 12, 15, 14, 22, 23, 21, 24, 20, 25, 26};
static const uint8_t PRISM18[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16};

const feosm_vtk_cell feosm_vtk_cells[FEOSM_SHAPES] = {
    [FEOSM_LINE] = {3, 2, NULL},
    [FEOSM_TRIANGLE] = {5, 3, NULL},
    [FEOSM_QUADRANGLE] = {9, 4, NULL},
    [FEOSM_TETRAHEDRON] = {10, 4, NULL},
    [FEOSM_HEXAHEDRON] = {12, 8, NULL},
    [FEOSM_PRISM] = {13, 6, PRISM},
    [FEOSM_PYRAMID] = {14, 5, NULL},
    [FEOSM_LINE3] = {21, 3, NULL},
    [FEOSM_TRIANGLE6] = {22, 6, NULL},
    [FEOSM_QUADRANGLE9] = {28, 9, NULL},
    [FEOSM_TETRAHEDRON10] = {24, 10, TETRAHEDRON10},
    [FEOSM_HEXAHEDRON27] = {LAGRANGE_HEXAHEDRON, 27, HEXAHEDRON27},
    [FEOSM_PRISM18] = {LAGRANGE_WEDGE, 18, PRISM18}};

feosm_shape feosm_vtk_cell_read(int type, int version, int n_points, int32_t points[])
{
    feosm_shape shape = 0;
    while (shape < FEOSM_SHAPES &&
           (feosm_vtk_cells[shape].type != type || feosm_vtk_cells[shape].n_points != n_points))
        shape++;
    if (shape == FEOSM_SHAPES || type == 0) return FEOSM_SHAPES;
    const uint8_t *node = feosm_vtk_cells[shape].node;
    int32_t given[FEOSM_MAX_NODES];
    memcpy(given, points, (size_t)n_points * sizeof *given);
    for (int k = 0; node && k < n_points; k++)
        points[node[version > 1 && (k == 18 || k == 19) ? k ^ 1 : k]] = given[k];
    return shape;
}
