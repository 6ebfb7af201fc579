/* What the size of the voxels does to the results of an image. */
#ifndef FEOSM_STUDY_ACCURACY_IMAGE_H
#define FEOSM_STUDY_ACCURACY_IMAGE_H

#include "study/workspace.h"

/* Gives a converged run its estimated errors, or a note of why it can have none. After a failure
 * the run still stands. Collective. */
feosm_status feosm_image_estimate(feosm_workspace *workspace, feosm_run *run, feosm_error *err);

#endif
