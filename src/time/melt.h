/* The state of the materials that have `melting`. */
#ifndef FEOSM_TIME_MELT_H
#define FEOSM_TIME_MELT_H

#include "fem/solution.h"
#include "time/region_nodes.h"

/* Lists their nodes, if there are any. */
feosm_status feosm_melt_list(const feosm_model *model, const feosm_setup *setup,
                             feosm_region_nodes *melt, feosm_error *err);

/* The liquid share of each region's volume; NaN for one that cannot melt. Collective. */
feosm_status feosm_melt_fractions(const feosm_region_nodes *melt, const feosm_physics *physics,
                                  const feosm_solution *solution, double *fractions,
                                  feosm_error *err);

/* A front that is thinner than the cells melts one node at a time, so the temperatures near it
 * climb in stairs. Returns the height of the highest for T[unknown], or 0. */
double feosm_melt_stair(const feosm_physics *physics, const double *T);

#endif
