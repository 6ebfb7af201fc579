/* [derived]: formulas of finished runs, whose errors and sensitivities follow from their inputs'.
 */
#ifndef FEOSM_STUDY_RESULTS_DERIVED_H
#define FEOSM_STUDY_RESULTS_DERIVED_H

#include "case/plan.h"

/* For a run that has just finished: lists what can now be derived in the runs of its point, and the
 * sensitivities of their rectification. */
feosm_status feosm_derived_list(const feosm_plan *plan, feosm_results *results, int point,
                                const feosm_options *options, feosm_error *err);

/* The estimated error of a formula in the first run of the first point; NaN if there is none. */
double feosm_derived_error(const feosm_plan *plan, feosm_results *results,
                           const feosm_result_formula *formula, feosm_error *err);

#endif
