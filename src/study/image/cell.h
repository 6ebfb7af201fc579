/* Solves an image at one resolution, along each axis that is asked for. */
#ifndef FEOSM_STUDY_IMAGE_CELL_H
#define FEOSM_STUDY_IMAGE_CELL_H

#include "study/fields/observer.h"
#include "study/results/result_table.h"
#include "study/scan/scan.h"

typedef struct {
    feosm_scan *scan; /* loaded for the setup */
    const feosm_setup *setup;
    const feosm_options *options;
    const feosm_observer *observer; /* is shown the fields; may be NULL */
    const char *label;              /* begins each line of progress */
    double tolerance;               /* as in feosm_voxel_control */
    /* Unless NULL, receives by axis how much the conductivity may rise with each voxel split. */
    double *splitting;
} feosm_image_task;

/* Fills the run, and lists its effective conductivity in its table. Collective. */
feosm_status feosm_image_cell_solve(const feosm_image_task *task, feosm_resolution resolution,
                                    feosm_run *run, feosm_error *err);

#endif
