/* Formulas of results: what their names stand for. */
#ifndef FEOSM_CASE_KEYS_ANALYSIS_FORMULAS_H
#define FEOSM_CASE_KEYS_ANALYSIS_FORMULAS_H

#include "case/keys/reader.h"
#include "case/plan.h"

/* Of a string that is a formula. */
feosm_result_formula feosm_read_result_formula(feosm_reader *r, const feosm_plan *plan,
                                               const feosm_node *node);
/* Of a string that is one result's path, whose names then need no quotes. */
feosm_result_formula feosm_read_result(feosm_reader *r, const feosm_plan *plan,
                                       const feosm_node *node);

/* The position of the parameter that `node` names; refuses an unknown one. */
int feosm_read_parameter(feosm_reader *r, const feosm_node *node, const char *name);

#endif
