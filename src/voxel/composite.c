#include "voxel/composite.h"

#include <string.h>

static void add_row(const feosm_composite *c, int axis, int y, int z, double *areas)
{
    const feosm_extent extent = c->labels->slab.extent;
    feosm_face_walk walk = feosm_face_walk_begin(c, axis, y, z);
    const uint8_t *below = walk.row.below, *above = walk.row.above;
    if (!memcmp(below, above, (size_t)extent.size[0])) return;
    double face = 1 / (walk.length * feosm_extent_voxels(extent));
    for (int x = 0; x < extent.size[0]; x++) {
        if (below[x] == above[x]) continue;
        double area = face * (walk.shares ? *walk.shares++ : 1);
        areas[below[x] * c->n_materials + above[x]] += area;
        areas[above[x] * c->n_materials + below[x]] += area;
    }
}

feosm_status feosm_composite_areas(const feosm_composite *composite, double *areas,
                                   feosm_error *err)
{
    const feosm_slab *slab = &composite->labels->slab;
    size_t n_pairs = (size_t)composite->n_materials * (size_t)composite->n_materials;
    memset(areas, 0, n_pairs * sizeof *areas);
    for (int z = slab->first; z < slab->first + slab->count; z++)
        for (int y = 0; y < slab->extent.size[1]; y++)
            for (int axis = 0; axis < 3; axis++)
                add_row(composite, axis, y, z, areas);
    return feosm_ranks_sum(slab->ranks, areas, n_pairs, err);
}
