/* An image as a setup segments it, kept for the runs and the calls that ask for the same. */
#ifndef FEOSM_STUDY_SCAN_SCAN_H
#define FEOSM_STUDY_SCAN_SCAN_H

#include "base/text.h"
#include "case/setup.h"
#include "voxel/staircase.h"

/* The image itself, and the others from which its error is estimated. */
typedef enum {
    FEOSM_AS_SCANNED,
    FEOSM_EVEN_VOXELS,
    FEOSM_ODD_VOXELS,
    FEOSM_FOURTH_VOXELS,
    FEOSM_RESOLUTIONS
} feosm_resolution;

typedef struct {
    feosm_labels *labels;
    feosm_staircase *staircase; /* NULL until a contact needs it */
} feosm_scan_level;

/* Starts as all zero. */
typedef struct {
    char *key; /* tells the file's state, and all that decides the labels and the staircase */
    feosm_scan_level levels[FEOSM_RESOLUTIONS];
} feosm_scan;

/* Makes it hold the image of this setup, as scanned, and checks the setup against it. An image that
 * is too large for the memory is refused from its header. Collective. */
feosm_status feosm_scan_load(feosm_scan *scan, const feosm_setup *setup,
                             const feosm_options *options, feosm_error *err);

/* Adds a resolution to a loaded scan, unless it is there. Collective. */
feosm_status feosm_scan_resample(feosm_scan *scan, feosm_resolution resolution,
                                 const feosm_setup *setup, const feosm_options *options,
                                 feosm_error *err);

void feosm_scan_clear(feosm_scan *scan);

/* Adds "3D image, 500 x 500 x 300 voxels, 0.0005 m x 0.0005 m x 0.0003 m". */
void feosm_scan_describe(const feosm_scan *scan, const feosm_setup *setup, feosm_text *text,
                         feosm_error *err);

static inline const feosm_slab *feosm_scan_slab(const feosm_scan *scan)
{
    return &scan->levels[FEOSM_AS_SCANNED].labels->slab;
}

#endif
