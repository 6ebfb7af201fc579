/* The conductivities and contact resistances of an image's materials, at the cell's temperature. */
#ifndef FEOSM_STUDY_SCAN_PROPERTIES_H
#define FEOSM_STUDY_SCAN_PROPERTIES_H

#include "base/pool.h"
#include "case/setup.h"
#include "voxel/composite.h"

typedef struct {
    feosm_composite composite; /* but for its labels and staircase; its voxel is as scanned */
    int *pair;                 /* by contact: its place among the composite's resistances */
    feosm_pool pool;
} feosm_image_properties;

/* Refuses what an image cannot take. Release them after a failure too. */
feosm_status feosm_image_properties_find(const feosm_setup *setup, feosm_extent extent,
                                         feosm_image_properties *properties, feosm_error *err);

#endif
