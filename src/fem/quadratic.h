/* The integrals of a straight quadratic triangle or tetrahedron, in closed form. */
#ifndef FEOSM_FEM_QUADRATIC_H
#define FEOSM_FEM_QUADRATIC_H

#include "mesh/mesh.h"

/* Whether a cell is one: of the mesh's dimension, with its middles halfway along its edges. */
bool feosm_quadratic_is_straight(const feosm_mesh *mesh, feosm_index cell);

/* As feosm_element_weights, from the weights and the measure of the linear cell of its corners. */
void feosm_quadratic_weights(int n_corners, const double *linear, double measure, double *weights,
                             double *shares);

#endif
