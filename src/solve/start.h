/* The iterate from which a solve begins. Collective. */
#ifndef FEOSM_SOLVE_START_H
#define FEOSM_SOLVE_START_H

#include "solve/history.h"
#include "solve/state.h"

/* From the history, which may be NULL, extrapolated to `position`; or else from the case alone.
 * *tuned tells whether the links hold estimates of their final temperatures, which the first sweep
 * should keep. */
feosm_status feosm_start(feosm_solver *solver, const feosm_history *history, double position,
                         bool *tuned, feosm_error *err);

/* From where the real part starts: the last time step's temperatures, or else the lowest of its
 * surroundings. */
feosm_status feosm_start_at_rest(feosm_solver *solver, feosm_error *err);

#endif
