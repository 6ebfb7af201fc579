/* Solves one run: its steady state, or its time steps. */
#ifndef FEOSM_STUDY_RUN_H
#define FEOSM_STUDY_RUN_H

#include "study/study.h"
#include "study/workspace.h"

/* Fills `run` from the setup that the workspace holds. A steady run starts from what the solver
 * remembers, extrapolated to `position`. Collective. */
feosm_status feosm_run_solve(feosm_workspace *workspace, const feosm_observer *observer,
                             double position, feosm_results *results, feosm_run *run,
                             feosm_error *err);

#endif
