/* What is done when the sweeps stall: Newton's method, and then steps in pseudo-time. Each step is
 * solved by GMRES, preconditioned by one sweep. Both start from the iterate, and are collective. */
#ifndef FEOSM_SOLVE_NEWTON_H
#define FEOSM_SOLVE_NEWTON_H

#include "solve/state.h"

/* Returns when the iteration has ended, or no step lowers the residual. */
feosm_status feosm_newton_run(feosm_iteration *iteration, feosm_error *err);

/* Follows the part as if it warmed or cooled, until the iteration ends. */
feosm_status feosm_pseudo_time_run(feosm_iteration *iteration, feosm_error *err);

#endif
