/* The integrals of quadratic triangles and tetrahedra that may be curved. */
#ifndef FEOSM_FEM_CURVED_H
#define FEOSM_FEM_CURVED_H

#include "model/model.h"

/* As feosm_element_weights, by the standard rule. */
void feosm_curved_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                          double (*tensor)[3], double *weights, double *shares);

#endif
