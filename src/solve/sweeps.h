/* Schwarz sweeps, accelerated, for as long as they make progress. */
#ifndef FEOSM_SOLVE_SWEEPS_H
#define FEOSM_SOLVE_SWEEPS_H

#include "solve/state.h"

/* Returns when the iteration has ended, or has stalled. *astray tells that the iterate is then
 * further from a solution than it began. `tuned` is as in feosm_sweep. Collective. */
feosm_status feosm_sweeps_run(feosm_iteration *iteration, bool tuned, bool *astray,
                              feosm_error *err);

#endif
