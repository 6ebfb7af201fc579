/* The integrals of quadratic triangles and tetrahedra that may be curved. */
#ifndef FEOSM_FEM_CURVED_H
#define FEOSM_FEM_CURVED_H

#include "fem/medium.h"

/* As feosm_element_weights, by the standard rule. */
void feosm_curved_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                          const feosm_medium *medium, double *weights, double *shares);

#endif
