/* Points around which a solution's energy has no limit: where two fixed temperatures meet, or heat
 * enters at a point. No refinement lowers the error there, and it hardly reaches other results. */
#ifndef FEOSM_ACCURACY_SINGULAR_H
#define FEOSM_ACCURACY_SINGULAR_H

#include "accuracy/error_map.h"

/* Fills the map's `unbounded` from its other arrays, and discounts the energies around those nodes.
 */
void feosm_singular_points_mark(const feosm_solution_pair *pair, feosm_error_map *map);

#endif
