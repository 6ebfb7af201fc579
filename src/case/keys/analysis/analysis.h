/* [derived], [sensitivity], [fit] and [optimize]. */
#ifndef FEOSM_CASE_KEYS_ANALYSIS_ANALYSIS_H
#define FEOSM_CASE_KEYS_ANALYSIS_ANALYSIS_H

#include "case/keys/reader.h"
#include "case/plan.h"

/* Fills plan->analysis, once every run has been read. */
void feosm_read_analysis(const feosm_reader *of_plan, feosm_plan *plan);

#endif
