/* [[fit.data]]. */
#ifndef FEOSM_CASE_KEYS_ANALYSIS_MEASUREMENTS_H
#define FEOSM_CASE_KEYS_ANALYSIS_MEASUREMENTS_H

#include "case/keys/reader.h"
#include "case/plan.h"

/* Reads one of its tables. The plan has its sought parameters already. */
void feosm_read_measurement(feosm_reader *r, const feosm_plan *plan, const feosm_node *table,
                            feosm_measurement *measurement);

#endif
