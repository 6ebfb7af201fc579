/* Warnings about a finished run. */
#ifndef FEOSM_STUDY_DOUBTS_H
#define FEOSM_STUDY_DOUBTS_H

#include "study/stage.h"

/* Warns of tables that were read beyond their ends, and of temperatures below absolute zero. */
void feosm_doubts_tell(feosm_stage *stage, const feosm_run *run);

#endif
