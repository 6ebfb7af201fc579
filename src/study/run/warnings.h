/* Warnings about a finished run. */
#ifndef FEOSM_STUDY_RUN_WARNINGS_H
#define FEOSM_STUDY_RUN_WARNINGS_H

#include "study/workspace.h"

/* Warns of tables that were read beyond their ends, and of temperatures below absolute zero. */
feosm_status feosm_warnings_tell(feosm_workspace *workspace, const feosm_run *run,
                                 feosm_error *err);

#endif
