/* Solves twins from the factors at hand.
 *
 * At the run's solution, a twin's residual exceeds that of an unnudged twin by step times dR/dp.
 * One solve with the run's Jacobian cancels the excess, and so leads to the twin's solution.
 * Neither the run's distance from its own solution nor a tolerance enters the difference. A
 * transient does this after each step, with each twin's own past. */
#ifndef FEOSM_STUDY_SENSITIVITY_FOLLOW_H
#define FEOSM_STUDY_SENSITIVITY_FOLLOW_H

#include "study/sensitivity/nudge.h"

/* Whether this serves for the results of a run, and for its twin with this setup. */
bool feosm_twin_can_follow(const feosm_solved *solved, const feosm_setup *twin, feosm_error *err);

/* Fills runs[count] with the twins of the nudges, of which the first has no step. Sets alike[count]
 * to false for one that turns out to have other equations, and leaves its run unfinished.
 * Collective. */
feosm_status feosm_twins_follow(const feosm_solved *solved, const feosm_nudge *nudges, int count,
                                feosm_run *const *runs, bool *alike, feosm_error *err);

#endif
