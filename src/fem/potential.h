/* Kirchhoff's potential, the integral of kappa dT, at the nodes of a region. */
#ifndef FEOSM_FEM_POTENTIAL_H
#define FEOSM_FEM_POTENTIAL_H

#include "fem/part.h"

/* Fills potential[node], from about the lowest temperature among them. Returns false instead if the
 * curve does not make that fast, or the conductivity is not valid throughout their range. */
bool feosm_potential_at_nodes(const feosm_curve *curve, const feosm_nodal_weights *region,
                              feosm_temperature T, double *potential);

#endif
