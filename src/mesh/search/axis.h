/* The axis x = 0 of an axisymmetric mesh, which CAD seldom hits exactly. */
#ifndef FEOSM_MESH_SEARCH_AXIS_H
#define FEOSM_MESH_SEARCH_AXIS_H

#include "mesh/mesh.h"

/* How far from x = 0 a node may lie by rounding alone. */
double feosm_mesh_axis_tolerance(const feosm_mesh *mesh);

/* Moves the nodes that rounding has left at x < 0 onto the axis. A mesh that reaches further stays
 * as it is. */
void feosm_mesh_snap_to_axis(feosm_mesh *mesh);

/* Whether a facet lies on the axis, and not on a narrow bore that the cells resolve. */
bool feosm_facet_on_axis(const feosm_mesh *mesh, const feosm_facet *facet);

#endif
