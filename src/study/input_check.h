/* Checks the paths that a case's formulas of results read, before anything is solved. */
#ifndef FEOSM_STUDY_INPUT_CHECK_H
#define FEOSM_STUDY_INPUT_CHECK_H

#include "case/plan.h"
#include "study/workspace.h"

/* For a workspace that is set to any run of the plan. Paths that only a solved run can tell of,
 * such as those of an impedance, are checked when they are read. */
feosm_status feosm_inputs_check(const feosm_plan *plan, const feosm_workspace *workspace,
                                feosm_error *err);

#endif
