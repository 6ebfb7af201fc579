/* Follows a run through time. */
#ifndef FEOSM_STUDY_RUN_TRANSIENT_H
#define FEOSM_STUDY_RUN_TRANSIENT_H

#include "study/run/recorder.h"

/* As feosm_run_solve. `steps` may be NULL. */
feosm_status feosm_transient_solve(feosm_recorder *recorder, const feosm_steps *steps,
                                   feosm_error *err);

#endif
