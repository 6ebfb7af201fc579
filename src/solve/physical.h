/* Whether a root of the equations is a state that a real part would be in. Collective. */
#ifndef FEOSM_SOLVE_PHYSICAL_H
#define FEOSM_SOLVE_PHYSICAL_H

#include "solve/state.h"

/* Why the part may not reach a steady solution from the temperature of its surroundings. */
typedef enum {
    FEOSM_NO_DOUBT,
    FEOSM_MAY_STAY_OPEN, /* a contact that the solution's own heat has closed */
    FEOSM_MAY_STOP_SHORT /* at another root on the way; or the solution is unstable */
} feosm_doubt;

feosm_doubt feosm_solution_doubt(feosm_solver *solver, feosm_error *err);

/* Whether a sink has drawn the iterate below absolute zero, where its laws mean nothing. A linear
 * case may be in degrees above any level, so it is left alone. */
bool feosm_iterate_is_too_cold(const feosm_solver *solver);

/* Ends an iteration that follows the part in pseudo-time, if that has become too cold or runs away.
 * *first_heat starts as 0, and is the function's own. */
feosm_status feosm_iteration_watch(feosm_iteration *iteration, double *first_heat,
                                   feosm_error *err);

#endif
