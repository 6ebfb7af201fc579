/* The error of a solution against the case's `exact` formulas. */
#ifndef FEOSM_STUDY_RUN_EXACT_ERROR_H
#define FEOSM_STUDY_RUN_EXACT_ERROR_H

#include "solve/solver.h"

/* The L2 norm and the largest nodal value, over the regions that have a formula; NaN if none has.
 * Collective. */
feosm_status feosm_accuracy_measure(const feosm_physics *physics, const feosm_solver_view *view,
                                    const feosm_options *options, double *L2, double *largest,
                                    feosm_error *err);

#endif
