/* What `check` says of a case. */
#ifndef FEOSM_STUDY_OUTLINE_H
#define FEOSM_STUDY_OUTLINE_H

#include "case/plan.h"
#include "study/workspace.h"

/* Describes the plan, and the run that the workspace holds. */
void feosm_outline_add(feosm_text *text, const feosm_plan *plan, const feosm_workspace *workspace,
                       feosm_error *err);

#endif
