/* Integrals over one element. */
#ifndef FEOSM_FEM_ELEMENT_H
#define FEOSM_FEM_ELEMENT_H

#include "fem/medium.h"

/* For each of some cells of one shape in turn: the weights that a feosm_block keeps, and the
 * integral of each basis function. With a `medium` the weights include that. It and `shares` may be
 * NULL. */
void feosm_element_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                           const feosm_medium *medium, double *weights, double *shares);

/* The same for straight quadratic simplices in a uniform medium; see fem/quadratic.h. */
void feosm_element_corner_weights(const feosm_model *model, const feosm_index *cells,
                                  feosm_index count, const feosm_medium *medium, double *weights,
                                  double *shares);

/* The heat flux -K grad T at a cell's centre, from u[n_nodes] above `level`. Returns the
 * conductivity there, or the mean of a tensor's diagonal. */
double feosm_element_flux(feosm_physics *physics, feosm_index cell, double level, const double *u,
                          double flux[3]);
/* The same at the reference coordinates xi. */
double feosm_element_flux_at(feosm_physics *physics, feosm_index cell, const double xi[3],
                             double level, const double *u, double flux[3]);

#endif
