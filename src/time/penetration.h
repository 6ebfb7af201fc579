/* Whether the cells are fine enough for an early time: by then, heat has gone sqrt(kappa t/(rho c))
 * deep. */
#ifndef FEOSM_TIME_PENETRATION_H
#define FEOSM_TIME_PENETRATION_H

#include "fem/solution.h"

/* rise[unknown] is how T has changed in `time`, in any unit; the materials are taken at the
 * temperatures of `state`. Warns of the worst cell that is thicker than that depth, among those
 * across which the rise is steep, and returns whether there is one. Collective. */
bool feosm_penetration_check(feosm_physics *physics, const feosm_solution *state,
                             const double *rise, double time, const feosm_options *options,
                             feosm_error *err);

#endif
