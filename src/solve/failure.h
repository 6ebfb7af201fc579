/* Says why a solve did not converge, and what to try. */
#ifndef FEOSM_SOLVE_FAILURE_H
#define FEOSM_SOLVE_FAILURE_H

#include "solve/state.h"

/* Fills the outcome's `failure`, or warns of a balance lost in rounding. A solution at which a law
 * is invalid is bad input. Collective. */
feosm_status feosm_iteration_explain(const feosm_iteration *iteration, feosm_error *err);

#endif
