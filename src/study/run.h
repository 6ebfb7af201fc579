/* Solves one run: its steady state, or its time steps. */
#ifndef FEOSM_STUDY_RUN_H
#define FEOSM_STUDY_RUN_H

#include "study/stage.h"
#include "study/study.h"

/* Fills `run` from the setup that the stage holds. A steady run starts from what the solver
 * remembers, extrapolated to `position`. Collective. */
feosm_status feosm_run_solve(feosm_stage *stage, const feosm_observer *observer, double position,
                             feosm_results *results, feosm_run *run, feosm_error *err);

#endif
