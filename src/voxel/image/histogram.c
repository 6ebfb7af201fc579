#include "voxel/image/histogram.h"

#include <stdlib.h>

/* The values of 8- and 16-bit images are counted in place. Others are listed as they come, and the
 * list is sorted and merged whenever it is full. */
enum { LOWEST = -(1 << 15), N_DIRECT = 3 << 15 };

typedef struct {
    const feosm_options *options;
    double *direct; /* by value, from LOWEST */
    feosm_histogram list;
    size_t capacity;
} counter;

static int by_value(const void *a, const void *b)
{
    double first = ((const feosm_bin *)a)->value, second = ((const feosm_bin *)b)->value;
    return (first > second) - (first < second);
}

static void merge(feosm_histogram *list)
{
    if (!list->count) return;
    qsort(list->bins, list->count, sizeof *list->bins, by_value);
    size_t last = 0;
    for (size_t i = 1; i < list->count; i++)
        if (list->bins[i].value == list->bins[last].value)
            list->bins[last].voxels += list->bins[i].voxels;
        else
            list->bins[++last] = list->bins[i];
    list->count = last + 1;
}

static void add_bin(counter *c, feosm_bin bin, feosm_error *err)
{
    feosm_histogram *list = &c->list;
    if (list->count && list->bins[list->count - 1].value == bin.value) {
        list->bins[list->count - 1].voxels += bin.voxels;
        return;
    }
    if (list->count == c->capacity) {
        merge(list);
        if (feosm_reserve(&list->bins, &c->capacity, 2 * list->count + 1, sizeof bin, err)) return;
    }
    list->bins[list->count++] = bin;
}

static feosm_status count_line(void *context, const feosm_image_line *line, feosm_error *err)
{
    counter *c = context;
    for (int i = 0; i < line->count && !err->status; i++) {
        double value = line->values[i];
        if (value >= LOWEST && value < LOWEST + N_DIRECT)
            c->direct[(int)value - LOWEST]++;
        else
            add_bin(c, (feosm_bin){value, 1}, err);
    }
    return feosm_poll(c->options, err);
}

feosm_status feosm_histogram_create(feosm_image *image, const feosm_options *options,
                                    feosm_histogram *out, feosm_error *err)
{
    counter c = {.options = options, .direct = FEOSM_NEW(double, N_DIRECT, err)};
    if (c.direct) feosm_image_read(image, 0, image->extent.size[2], count_line, &c, err);
    for (int i = 0; c.direct && i < N_DIRECT && !err->status; i++)
        if (c.direct[i] > 0) add_bin(&c, (feosm_bin){LOWEST + i, c.direct[i]}, err);
    merge(&c.list);
    feosm_free(c.direct);
    if (err->status) feosm_free(c.list.bins);
    *out = err->status ? (feosm_histogram){0} : c.list;
    return err->status;
}

size_t feosm_histogram_split(const feosm_histogram *histogram)
{
    double all = 0, sum = 0, dark = 0, dark_sum = 0, widest = -1;
    for (size_t i = 0; i < histogram->count; i++) {
        all += histogram->bins[i].voxels;
        sum += histogram->bins[i].voxels * histogram->bins[i].value;
    }
    size_t best = 1;
    for (size_t i = 1; i < histogram->count; i++) {
        dark += histogram->bins[i - 1].voxels;
        dark_sum += histogram->bins[i - 1].voxels * histogram->bins[i - 1].value;
        double gap = (sum - dark_sum) / (all - dark) - dark_sum / dark;
        double between = dark * (all - dark) * gap * gap;
        if (between <= widest) continue;
        widest = between;
        best = i;
    }
    return best;
}
