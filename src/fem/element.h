/* Integrals over one element. */
#ifndef FEOSM_FEM_ELEMENT_H
#define FEOSM_FEM_ELEMENT_H

#include "fem/physics.h"

enum { FEOSM_MAX_PAIRS = FEOSM_MAX_NODES * (FEOSM_MAX_NODES - 1) / 2 };

/* For each of some cells of one shape in turn: the weights w_ab of its pairs of nodes, as in
 * feosm_block, and the integral of each basis function. With a `tensor`, which may be NULL, the
 * weights include it. */
void feosm_element_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                           double (*tensor)[3], double *weights, double *shares);

/* The same for straight quadratic simplices, but the weights are those of the linear cell of the
 * corners; see fem/quadratic.h. */
void feosm_element_corner_weights(const feosm_model *model, const feosm_index *cells,
                                  feosm_index count, double (*tensor)[3], double *weights,
                                  double *shares);

/* Whether a material conducts alike throughout, at any temperature. */
bool feosm_material_is_uniform(const feosm_material *material);

/* The weights with the conductivity in them, at u[n_nodes] above `level`. Given a change, whose T
 * is by node of the cell, their derivative along it. */
void feosm_element_conductances(feosm_physics *physics, feosm_index cell, double level,
                                const double *u, const feosm_change *change, double *weights);

/* The heat flux -K grad T at a cell's centre, from u[n_nodes] above `level`. Returns the
 * conductivity there, or the mean of a tensor's diagonal. */
double feosm_element_flux(feosm_physics *physics, feosm_index cell, double level, const double *u,
                          double flux[3]);
/* The same at the reference coordinates xi. */
double feosm_element_flux_at(feosm_physics *physics, feosm_index cell, const double xi[3],
                             double level, const double *u, double flux[3]);

#endif
