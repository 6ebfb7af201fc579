/* The elements that a load acts on, each seen as the image of a unit cube.
 *
 * Triangles and tetrahedra are collapsed cubes. So one kind of box and of rule serves every shape,
 * and a thin layer along a face, an edge or a corner of a cell runs along the cube's axes. */
#ifndef FEOSM_FEM_QUADRATURE_CUBE_H
#define FEOSM_FEM_QUADRATURE_CUBE_H

#include "mesh/element/basis.h"
#include "model/model.h"

typedef struct feosm_whole_rules feosm_whole_rules; /* see fem/quadrature/whole.h */

/* A region or a boundary. Its elements go by their index in the mesh's cells or in the surface. */
typedef struct {
    const feosm_model *model;
    int region;                   /* that its heat counts to; -1 for a boundary */
    const feosm_surface *surface; /* NULL for a region */
    const feosm_whole_rules *rules;
} feosm_support;

int feosm_support_dimension(const feosm_support *support);

/* The first element after `element`, which may be -1; or -1 if there is none. */
feosm_index feosm_support_next(const feosm_support *support, feosm_index element);

feosm_shape feosm_support_shape(const feosm_support *support, feosm_index element);

/* An element is one cube, unless only pieces of it belong to the support. */
int feosm_support_cubes(const feosm_support *support, feosm_index element);

typedef struct {
    const feosm_model *model;
    const feosm_whole_rules *rules;
    const feosm_piece *piece; /* NULL for the whole element */
    int dimension;
    double det; /* |det J| of a straight simplex, which needs no frame; else 0 */
    feosm_element element;
} feosm_cube;

void feosm_support_cube(const feosm_support *support, feosm_index element, int which,
                        feosm_cube *cube);

/* The point of the element at `u` in the cube, with a weight in the cube turned into its own. */
feosm_rule_point feosm_cube_point(const feosm_cube *cube, const double u[3], double weight);

/* Gives the position and the basis at such a point, and returns the measure that it stands for. */
double feosm_cube_place(const feosm_cube *cube, const feosm_rule_point *point, double x[3],
                        double N[FEOSM_MAX_NODES]);

/* Bounds of the positions inside a box of the cube. They leave out its very faces, so that a law
 * may jump along the mesh's lines. */
void feosm_cube_hull(const feosm_cube *cube, const double from[3], const double to[3],
                     double low[3], double high[3]);

#endif
