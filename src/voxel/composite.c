#include "voxel/composite.h"

#include <string.h>

static void add_row(const feosm_composite *c, int axis, int y, int z, feosm_joints *joints)
{
    const feosm_extent extent = c->labels->slab.extent;
    feosm_face_walk walk = feosm_face_walk_begin(c, axis, y, z);
    const uint8_t *below = walk.row.below, *above = walk.row.above;
    if (!memcmp(below, above, (size_t)extent.size[0])) return;
    double face = 1 / (walk.length * feosm_extent_voxels(extent));
    for (int x = 0; x < extent.size[0]; x++) {
        int a = below[x], b = above[x];
        if (a == b) continue;
        int pair = a < b ? a * c->n_materials + b : b * c->n_materials + a;
        double share = walk.shares ? *walk.shares++ : 1;
        joints->areas[pair] += face * share;
        joints->in_series[axis] += face * c->resistance[pair] / share;
    }
}

feosm_status feosm_composite_joints(const feosm_composite *composite, feosm_joints *joints,
                                    feosm_error *err)
{
    const feosm_slab *slab = &composite->labels->slab;
    size_t n_pairs = (size_t)composite->n_materials * (size_t)composite->n_materials;
    for (int z = slab->first; z < slab->first + slab->count; z++)
        for (int y = 0; y < slab->extent.size[1]; y++)
            for (int axis = 0; axis < 3; axis++)
                add_row(composite, axis, y, z, joints);
    feosm_ranks_sum(slab->ranks, joints->in_series, 3, err);
    return feosm_ranks_sum(slab->ranks, joints->areas, n_pairs, err);
}
