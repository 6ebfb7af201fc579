/* Evaluates formulas of results. */
#ifndef FEOSM_STUDY_RESULTS_RESULT_FORMULA_H
#define FEOSM_STUDY_RESULTS_RESULT_FORMULA_H

#include "case/analysis.h"
#include "study/results/result_table.h"

/* The entry of a number in a run's table. Fails with the nearest names if there is none. */
int feosm_input_find(const feosm_input *input, const feosm_result_table *table, feosm_error *err);

/* The value at inputs[n_inputs]. Fills partials[n_inputs] with the derivative by each. */
double feosm_formula_evaluate(const feosm_result_formula *formula, const double *inputs,
                              double *partials, feosm_error *err);

/* How far the value can move while each input stays within its error. It is NaN if one of those is,
 * and infinite if a divisor could be 0. */
double feosm_formula_error(const feosm_result_formula *formula, const double *inputs,
                           const double *errors, feosm_error *err);

#endif
