/* The fields of an image under a gradient along one direction. */
#ifndef FEOSM_STUDY_SCAN_FIELD_H
#define FEOSM_STUDY_SCAN_FIELD_H

#include "voxel/response.h"

typedef struct {
    const feosm_voxel_solver *solver; /* makes the values */
    const feosm_slab *slab;
    const double *voxel; /* m, along x, y and z */
    double temperature;  /* in the middle of the cell */
    int direction;
    bool is_first; /* of the run's directions */
} feosm_image_field;

#endif
