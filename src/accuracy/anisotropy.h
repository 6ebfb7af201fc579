/* How much more readily heat crosses the cells one way than another. */
#ifndef FEOSM_ACCURACY_ANISOTROPY_H
#define FEOSM_ACCURACY_ANISOTROPY_H

#include "fem/solution.h"

/* About the ratio of those conductances, from the materials and from the shapes of a sample of the
 * cells; 1 for ordinary ones. Thin cells do not count if they have `lines`. */
double feosm_anisotropy_find(const feosm_physics *physics, const feosm_solution *state, bool lines);

#endif
