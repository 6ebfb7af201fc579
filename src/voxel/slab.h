/* The layers of an image that one rank solves. */
#ifndef FEOSM_VOXEL_SLAB_H
#define FEOSM_VOXEL_SLAB_H

#include "base/ranks.h"
#include "voxel/image/image.h"

typedef struct {
    feosm_extent extent; /* of the whole image */
    bool periodic;
    int first, count;   /* of layers */
    feosm_ranks *ranks; /* NULL if this is the whole image */
    int sides[2];       /* the other ranks that hold the layers below and above; else -1 */
} feosm_slab;

/* The first layer of a rank's slab, or the count of all layers for the rank past the last. */
static inline int feosm_slab_start(feosm_extent extent, int rank, int n_ranks)
{
    return (int)((int64_t)extent.size[2] * rank / n_ranks);
}

/* With fewer layers than ranks, each rank takes the whole image. */
static inline feosm_slab feosm_slab_of(feosm_extent extent, bool periodic, feosm_ranks *ranks)
{
    int n = feosm_ranks_count(ranks), rank = feosm_ranks_index(ranks);
    feosm_slab slab = {extent, periodic, 0, extent.size[2], NULL, {-1, -1}};
    if (n == 1 || extent.size[2] < n) return slab;
    slab.first = feosm_slab_start(extent, rank, n);
    slab.count = feosm_slab_start(extent, rank + 1, n) - slab.first;
    slab.ranks = ranks;
    if (periodic || rank > 0) slab.sides[0] = (rank + n - 1) % n;
    if (periodic || rank < n - 1) slab.sides[1] = (rank + 1) % n;
    return slab;
}

/* The position inside the image that stands for one along an axis: the image repeats if it is
 * periodic, and else is mirrored. */
static inline int feosm_slab_fold(const feosm_slab *slab, int axis, int position)
{
    int n = slab->extent.size[axis], period = slab->periodic ? n : 2 * n;
    if (position >= 0 && position < n) return position;
    if (n <= 1) return 0;
    int folded = (position % period + period) % period;
    return folded < n ? folded : period - 1 - folded;
}

#endif
