/* The heat through a facet by the gradients beside it, which is less exact than by the residual. */
#ifndef FEOSM_FEM_FLOWS_FACET_FLUX_H
#define FEOSM_FEM_FLOWS_FACET_FLUX_H

#include "fem/solution.h"

/* The integral over a facet of the flux into its cell[0], times the basis function of its `node`.
 * The flux is that of the first `n_cells` beside it, of which the poorer conductor counts more: the
 * same error of T makes less of a flux there. */
double feosm_facet_heat(const feosm_solution *solution, feosm_physics *physics,
                        const feosm_facet *facet, int n_cells, int node);

#endif
