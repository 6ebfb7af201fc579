/* How much of a smooth surface each face of its staircase stands for.
 *
 * A surface with the normal n has |n_i| of its area in faces normal to axis i. Giving each such
 * face the share |n_i| of its own area makes the sum right, since the squares of n add up to 1. */
#ifndef FEOSM_VOXEL_STAIRCASE_H
#define FEOSM_VOXEL_STAIRCASE_H

#include "voxel/labels.h"

/* A face that is there conducts something. Under 0.1% of a sphere's faces have a smaller share. */
#define FEOSM_LEAST_SHARE 0.03

/* The faces that are normal to `axis`, on the low side of the voxels of one row. Along that axis
 * there is one more face than voxels. */
typedef struct {
    int axis, y, z, count; /* z counts in the whole image */
    const uint8_t *below, *above;
} feosm_face_row;

static inline feosm_face_row feosm_face_row_at(const feosm_labels *labels, int axis, int y, int z)
{
    return (feosm_face_row){axis,
                            y,
                            z,
                            labels->slab.extent.size[0] + (axis == 0),
                            feosm_labels_row(labels, y - (axis == 1), z - (axis == 2)) -
                                (axis == 0),
                            feosm_labels_row(labels, y, z)};
}

typedef struct feosm_staircase feosm_staircase;

/* `voxel` gives the sides along the three axes, of which only the ratios count. Borrows labels. On
 * failure *out is NULL. */
feosm_status feosm_staircase_create(const feosm_labels *labels, const double voxel[3],
                                    const feosm_options *options, feosm_staircase **out,
                                    feosm_error *err);
void feosm_staircase_destroy(feosm_staircase *staircase); /* accepts NULL */

/* The shares, in (0, 1], of those faces of a row of the slab that part two materials. */
const float *feosm_staircase_shares(const feosm_staircase *staircase, const feosm_face_row *row);

#endif
