/* [sensitivity]: the derivative of each of a run's results, as sensitivity.PARAMETER.RESULT. */
#ifndef FEOSM_STUDY_SENSITIVITY_SENSITIVITY_H
#define FEOSM_STUDY_SENSITIVITY_SENSITIVITY_H

#include "study/sensitivity/nudge.h"

/* `run` is the solved one. Parameters that change with the named one are listed too. Collective. */
feosm_status feosm_sensitivities_list(const feosm_solved *solved, feosm_run *run, feosm_error *err);

#endif
