/* How many voxels of an image have each value. */
#ifndef FEOSM_VOXEL_HISTOGRAM_H
#define FEOSM_VOXEL_HISTOGRAM_H

#include "voxel/image/image.h"

typedef struct {
    double value, voxels;
} feosm_bin;

typedef struct {
    size_t count;
    feosm_bin *bins; /* by rising value; release with feosm_free */
} feosm_histogram;

/* Reads the whole image, holding a line at a time. `options` may be NULL. */
feosm_status feosm_histogram_create(feosm_image *image, const feosm_options *options,
                                    feosm_histogram *out, feosm_error *err);

/* The first bin of the brighter class by Otsu's method, which leaves the least variance within the
 * two classes. There are at least two bins. */
size_t feosm_histogram_split(const feosm_histogram *histogram);

#endif
