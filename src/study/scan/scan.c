#include "study/scan/scan.h"

#include "base/room.h"
#include "study/scan/properties.h"
#include "voxel/response.h"

#include <string.h>
#include <sys/stat.h>

static char *key_of(const feosm_setup *setup, const feosm_options *options, feosm_error *err)
{
    const feosm_image_settings *image = &setup->image;
    struct stat file = {0};
    (void)stat(setup->mesh.path, &file);
    feosm_text key = {0};
    feosm_text_add(&key, err, "%s\n%lld %lld.%ld %d %a %a %p %d", setup->mesh.path,
                   (long long)file.st_size, (long long)file.st_mtim.tv_sec, file.st_mtim.tv_nsec,
                   setup->homogenization.boundary, image->voxel[1] / image->voxel[0],
                   image->voxel[2] / image->voxel[0], (void *)options->ranks,
                   feosm_ranks_count(options->ranks));
    for (int i = 0; i < image->n_values; i++)
        feosm_text_add(&key, err, "\n%a %a %d", image->values[i].from, image->values[i].to,
                       image->values[i].material);
    return key.data;
}

void feosm_scan_clear(feosm_scan *scan)
{
    for (int r = 0; r < FEOSM_RESOLUTIONS; r++) {
        feosm_staircase_destroy(scan->levels[r].staircase);
        feosm_labels_destroy(scan->levels[r].labels);
    }
    feosm_free(scan->key);
    *scan = (feosm_scan){0};
}

static feosm_status check_room(const feosm_slab *slab, const char *name,
                               const feosm_options *options, feosm_error *err)
{
    static const double GB = 1e9;
    const feosm_extent_text size = feosm_extent_describe(slab->extent);
    double own = feosm_voxel_solver_bytes(slab),
           here = own * feosm_ranks_count_here(options->ranks);
    bool limited = own > feosm_room_limit();
    if (limited || here > feosm_room_shared())
        return FEOSM_SYSTEM_FAILURE(err,
                                    "%s is too large for the memory: %s voxels need %.3g GB here, "
                                    "and there are %.3g GB; crop it, take every second voxel, or "
                                    "spread it over more machines with mpirun",
                                    name, size.text, (limited ? own : here) / GB,
                                    (limited ? feosm_room_limit() : feosm_room_shared()) / GB);
    if (feosm_extent_voxels(slab->extent) / slab->extent.size[2] * (slab->count + 2) >
        FEOSM_INDEX_MAX)
        return FEOSM_BAD_INPUT(err,
                               "%s has %s voxels, but one process takes at most %d; use more ranks "
                               "under mpirun",
                               name, size.text, FEOSM_INDEX_MAX);
    return FEOSM_OK;
}

/* A .npy file cannot say that its last axis holds colours. */
static void warn_of_channels(const feosm_image *image, const feosm_options *options)
{
    enum { PICTURE = 16 }; /* voxels along the other two axes */
    const int *n = image->extent.size;
    if ((n[0] == 3 || n[0] == 4) && n[1] >= PICTURE && n[2] >= PICTURE)
        feosm_tell(options, FEOSM_WARNING,
                   "%s is taken as a 3D image that is %d voxels wide; if its last axis holds "
                   "colours, save one grey value or label for each pixel instead",
                   image->name, n[0]);
}

static feosm_status read_labels(feosm_scan_level *level, feosm_labelling labelling,
                                const feosm_setup *setup, const feosm_options *options,
                                feosm_error *err)
{
    feosm_image *image = NULL;
    feosm_label_range *ranges = FEOSM_NEW(feosm_label_range, setup->image.n_values, err);
    for (int i = 0; ranges && i < setup->image.n_values; i++) {
        const feosm_image_values *values = &setup->image.values[i];
        ranges[labelling.n_ranges++] =
            (feosm_label_range){values->from, values->to, values->material};
    }
    labelling.ranges = ranges;
    labelling.periodic = setup->homogenization.boundary == FEOSM_PERIODIC;
    if (ranges && !feosm_image_open(setup->mesh.path, setup->mesh.where, &image, err)) {
        const feosm_slab slab = feosm_slab_of(image->extent, labelling.periodic, options->ranks);
        warn_of_channels(image, options);
        if (!check_room(&slab, image->name, options, err))
            feosm_labels_read(image, &labelling, options, &level->labels, err);
    }
    feosm_image_close(image);
    feosm_free(ranges);
    return feosm_ranks_agree(options->ranks, err);
}

static feosm_status read_if_new(feosm_scan *scan, const feosm_setup *setup,
                                const feosm_options *options, feosm_error *err)
{
    char *key = key_of(setup, options, err);
    double missing = err->status || !scan->key || strcmp(key, scan->key) != 0;
    if (feosm_ranks_max(options->ranks, &missing, 1, err) || missing == 0) {
        feosm_free(key);
        return err->status;
    }
    feosm_scan_clear(scan);
    scan->key = key;
    feosm_tell(options, FEOSM_PROGRESS, "reading %s", setup->mesh.path);
    feosm_status status = feosm_scan_resample(scan, FEOSM_AS_SCANNED, setup, options, err);
    if (status) feosm_scan_clear(scan);
    return status;
}

feosm_status feosm_scan_load(feosm_scan *scan, const feosm_setup *setup,
                             const feosm_options *options, feosm_error *err)
{
    read_if_new(scan, setup, options, err);
    const feosm_labels *labels = scan->levels[FEOSM_AS_SCANNED].labels;
    if (!labels || err->status) return err->status;
    feosm_image_properties properties;
    feosm_image_properties_find(setup, labels->slab.extent, &properties, err);
    feosm_pool_release(&properties.pool);
    for (int m = 0; m < setup->n_materials && !err->status; m++)
        if (labels->voxels[m] == 0)
            feosm_tell(options, FEOSM_WARNING,
                       "%s: no voxel of %s has the values of \"%s\"; `fe-osm inspect` lists those "
                       "that it has",
                       setup->materials[m].group.where, setup->mesh.path,
                       setup->materials[m].group.name);
    return err->status;
}

void feosm_scan_describe(const feosm_scan *scan, const feosm_setup *setup, feosm_text *text,
                         feosm_error *err)
{
    const feosm_extent extent = feosm_scan_slab(scan)->extent;
    feosm_text_add(text, err, "%dD image, %s voxels", extent.dimension,
                   feosm_extent_describe(extent).text);
    for (int d = 0; d < extent.dimension; d++)
        feosm_text_add(text, err, "%s%.4g m", d ? " x " : ", ",
                       extent.size[feosm_extent_axis(extent, d)] * setup->image.voxel[d]);
}

feosm_status feosm_scan_resample(feosm_scan *scan, feosm_resolution resolution,
                                 const feosm_setup *setup, const feosm_options *options,
                                 feosm_error *err)
{
    static const feosm_labelling SAMPLINGS[] = {[FEOSM_AS_SCANNED] = {.step = 1, .phase = 0.5},
                                                [FEOSM_EVEN_VOXELS] = {.step = 2, .phase = 0.25},
                                                [FEOSM_ODD_VOXELS] = {.step = 2, .phase = 0.75},
                                                [FEOSM_FOURTH_VOXELS] = {.step = 4, .phase = 0.5}};
    feosm_scan_level *level = &scan->levels[resolution];
    if (level->labels) return FEOSM_OK;
    read_labels(level, SAMPLINGS[resolution], setup, options, err);
    if (!feosm_ranks_agree(options->ranks, err)) return FEOSM_OK;
    feosm_labels_destroy(level->labels);
    level->labels = NULL;
    return err->status;
}
