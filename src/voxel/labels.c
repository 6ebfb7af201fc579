#include "voxel/labels.h"

#include <math.h>

typedef struct {
    const feosm_image *image;
    const feosm_labelling *labelling;
    const feosm_options *options;
    feosm_labels *labels;
    feosm_index *taken[3];  /* for each position in the file, that in the labels; else -1 */
    feosm_label_range last; /* that held a value */
    unsigned lines;
} label_reader;

/* The position in the file of one in the labels. */
static int source_of(const label_reader *r, int axis, int position)
{
    double stretch = (double)r->image->extent.size[axis] / r->labels->slab.extent.size[axis];
    return (int)((position + r->labelling->phase) * stretch);
}

static bool find_range(label_reader *r, double value)
{
    for (int k = 0; k < r->labelling->n_ranges; k++) {
        r->last = r->labelling->ranges[k];
        if (value >= r->last.from && value <= r->last.to) return true;
    }
    return false;
}

static feosm_status refuse_value(const label_reader *r, const feosm_image_line *line, int i,
                                 feosm_error *err)
{
    int at[3] = {line->start[0], line->start[1], line->start[2]};
    at[line->axis] += i;
    bool flat = r->image->extent.dimension == 2;
    return FEOSM_BAD_INPUT(
        err,
        "%s has the value %.0f (at x = %d, y = %d, z = %d), which is in no "
        "material's `values`; add it to one, or to a void with conductivity = 0. "
        "`fe-osm inspect` lists the image's values",
        r->image->name, line->values[i], at[0], at[flat ? 2 : 1], flat ? 0 : at[2]);
}

static feosm_status label_line(void *context, const feosm_image_line *line, feosm_error *err)
{
    enum { LINES_BETWEEN_POLLS = 1024 };
    label_reader *r = context;
    if (++r->lines % LINES_BETWEEN_POLLS == 0 && feosm_poll(r->options, err)) return err->status;
    bool along_x = line->axis == 0;
    const feosm_index *taken = r->taken[line->axis] + line->start[line->axis];
    int y = r->taken[1][line->start[1]],
        across = r->taken[2 - line->axis][line->start[2 - line->axis]];
    if (y < 0 || across < 0) return FEOSM_OK;
    uint8_t *row = along_x ? (uint8_t *)feosm_labels_row(r->labels, y, across) : NULL;
    for (int i = 0; i < line->count; i++) {
        double value = line->values[i];
        if (taken[i] < 0) continue;
        if (!(value >= r->last.from && value <= r->last.to) && !find_range(r, value))
            return refuse_value(r, line, i, err);
        if (along_x)
            row[taken[i]] = (uint8_t)r->last.label;
        else
            ((uint8_t *)feosm_labels_row(r->labels, y, taken[i]))[across] = (uint8_t)r->last.label;
    }
    return FEOSM_OK;
}

static feosm_status hold_layers(feosm_labels *labels, feosm_error *err)
{
    const feosm_slab *slab = &labels->slab;
    const int *n = slab->extent.size;
    size_t size = ((size_t)n[0] + 2 * (size_t)FEOSM_ROW_MARGIN) * (size_t)n[1], held = 0;
    int wanted = slab->count + 2 * FEOSM_LAYER_MARGIN;
    labels->layers = FEOSM_NEW(uint8_t *, n[2], err);
    labels->storage = feosm_allocate((size_t)(wanted < n[2] ? wanted : n[2]), size, err);
    for (int k = 0; k < wanted && !err->status; k++) {
        int z = feosm_slab_fold(slab, 2, slab->first - FEOSM_LAYER_MARGIN + k);
        if (!labels->layers[z]) labels->layers[z] = labels->storage + size * held++;
    }
    return err->status;
}

static feosm_status read_layers(label_reader *r, feosm_image *image, feosm_error *err)
{
    const int *n = r->labels->slab.extent.size;
    for (int a = 0; a < 3; a++) {
        r->taken[a] = feosm_indices_create((size_t)image->extent.size[a], -1, err);
        for (int i = 0; i < n[a] && !err->status; i++)
            r->taken[a][source_of(r, a, i)] = i;
    }
    for (int z = 0, end = 0; z < n[2] && !err->status; z = end + 1) {
        for (end = z; end < n[2] && r->labels->layers[end];)
            end++;
        if (end == z) continue;
        int first = source_of(r, 2, z);
        feosm_image_read(image, first, source_of(r, 2, end - 1) - first + 1, label_line, r, err);
    }
    for (int a = 0; a < 3; a++)
        feosm_free(r->taken[a]);
    return err->status;
}

static void fill_margins(feosm_labels *labels)
{
    const feosm_slab *slab = &labels->slab;
    const int *n = slab->extent.size;
    for (int z = 0; z < n[2]; z++)
        for (int y = 0; labels->layers[z] && y < n[1]; y++) {
            uint8_t *row = (uint8_t *)feosm_labels_row(labels, y, z);
            for (int k = 0; k < FEOSM_ROW_MARGIN; k++) {
                row[-1 - k] = row[feosm_slab_fold(slab, 0, -1 - k)];
                row[n[0] + k] = row[feosm_slab_fold(slab, 0, n[0] + k)];
            }
        }
}

static void count_voxels(feosm_labels *labels)
{
    const feosm_slab *slab = &labels->slab;
    const int *n = slab->extent.size;
    for (int z = slab->first; z < slab->first + slab->count; z++)
        for (int y = 0; y < n[1]; y++) {
            const uint8_t *row = feosm_labels_row(labels, y, z);
            for (int x = 0, end = 0; x < n[0]; x = end) {
                while (end < n[0] && row[end] == row[x])
                    end++;
                labels->voxels[row[x]] += end - x;
            }
        }
}

feosm_status feosm_labels_read(feosm_image *image, const feosm_labelling *labelling,
                               const feosm_options *options, feosm_labels **out, feosm_error *err)
{
    feosm_labels *labels = FEOSM_NEW(feosm_labels, 1, err);
    *out = NULL;
    if (!labels) return err->status;
    feosm_extent extent = image->extent;
    for (int a = 0; a < 3; a++)
        if (extent.size[a] >= FEOSM_SHORTEST_SAMPLED)
            extent.size[a] = (extent.size[a] + labelling->step - 1) / labelling->step;
    labels->slab = feosm_slab_of(extent, labelling->periodic, options->ranks);
    label_reader reader = {image, labelling, options, labels, .last = {.from = NAN}};
    if (!hold_layers(labels, err) && !read_layers(&reader, image, err)) {
        fill_margins(labels);
        count_voxels(labels);
        feosm_ranks_sum(labels->slab.ranks, labels->voxels, FEOSM_LABELS, err);
    }
    if (err->status)
        feosm_labels_destroy(labels);
    else
        *out = labels;
    return err->status;
}

void feosm_labels_destroy(feosm_labels *labels)
{
    if (!labels) return;
    feosm_free(labels->layers);
    feosm_free(labels->storage);
    feosm_free(labels);
}
