/* The material of each voxel of a slab, and of a margin around it. */
#ifndef FEOSM_VOXEL_LABELS_H
#define FEOSM_VOXEL_LABELS_H

#include "voxel/slab.h"

enum {
    FEOSM_LABELS = 255,
    FEOSM_SHORTEST_SAMPLED = 8, /* a shorter axis keeps all its voxels */
    FEOSM_LAYER_MARGIN = 5,     /* layers on each side of the slab */
    FEOSM_ROW_MARGIN = 12       /* voxels at each end of a row */
};

/* The values from `from` to `to`, both included. */
typedef struct {
    double from, to;
    int label;
} feosm_label_range;

typedef struct {
    int n_ranges;
    const feosm_label_range *ranges;
    bool periodic;
    /* A step above 1 takes a coarser image of the same cell: one voxel from each stretch of about
     * that many, at this share of the stretch's length. */
    int step;
    double phase;
} feosm_labelling;

typedef struct {
    feosm_slab slab;
    double voxels[FEOSM_LABELS]; /* of each label in the whole image */
    uint8_t **layers;            /* by layer of the image; NULL where it is not held */
    uint8_t *storage;
} feosm_labels;

/* Reads this rank's slab. A value in no range is bad input. Collective. On failure *out is NULL. */
feosm_status feosm_labels_read(feosm_image *image, const feosm_labelling *labelling,
                               const feosm_options *options, feosm_labels **out, feosm_error *err);
void feosm_labels_destroy(feosm_labels *labels); /* accepts NULL */

/* y and z count in the whole image, and may lie beyond it. */
static inline const uint8_t *feosm_labels_row(const feosm_labels *labels, int y, int z)
{
    const feosm_slab *slab = &labels->slab;
    size_t length = (size_t)slab->extent.size[0] + 2 * (size_t)FEOSM_ROW_MARGIN;
    return labels->layers[feosm_slab_fold(slab, 2, z)] +
           (size_t)feosm_slab_fold(slab, 1, y) * length + FEOSM_ROW_MARGIN;
}

#endif
