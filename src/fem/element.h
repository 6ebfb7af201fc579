/* Integrals over one element. */
#ifndef FEOSM_FEM_ELEMENT_H
#define FEOSM_FEM_ELEMENT_H

#include "fem/physics.h"

/* The weights w_ab of a cell's pairs of corners, as in feosm_block, and the integral of each basis
 * function. With a `tensor`, which may be NULL, the weights include it. */
void feosm_element_weights(const feosm_model *model, feosm_index cell, double (*tensor)[3],
                           double *weights, double *shares);

/* The heat flux -K grad T at a cell's centre, from u[n_nodes] above `level`. Returns the
 * conductivity there, or the mean of a tensor's diagonal. */
double feosm_element_flux(feosm_physics *physics, feosm_index cell, double level, const double *u,
                          double flux[3]);

#endif
