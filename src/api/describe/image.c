#include "api/describe/image.h"

#include "output/escape.h"
#include "voxel/response.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define ADD(d, ...) feosm_text_add((d)->text, (d)->err, __VA_ARGS__)

/* With more values than this, the image is taken to be grey, and not yet segmented. */
enum { MOST_LABELS = 16 };

/* The share of the voxels that are in the bins from `first` to before `end`. */
static double fraction_of(const feosm_image_description *d, size_t first, size_t end)
{
    double voxels = 0;
    for (size_t i = first; i < end; i++)
        voxels += d->histogram.bins[i].voxels;
    return voxels / feosm_extent_voxels(d->image->extent);
}

static void add_row(const feosm_image_description *d, size_t first, size_t end)
{
    const feosm_bin *bins = d->histogram.bins;
    double fraction = fraction_of(d, first, end);
    size_t before = d->text->length;
    ADD(d, "  %.0f", bins[first].value);
    if (end > first + 1) ADD(d, " to %.0f", bins[end - 1].value);
    ADD(d, "%*.0f  %8.6f\n", 32 - (int)fmin((double)(d->text->length - before), 19),
        fraction * feosm_extent_voxels(d->image->extent), fraction);
}

void feosm_describe_image_as_text(const feosm_image_description *d)
{
    const feosm_image *image = d->image;
    const feosm_bin *bins = d->histogram.bins;
    const feosm_slab whole = feosm_slab_of(image->extent, true, NULL);
    size_t count = d->histogram.count;
    ADD(d, "%s: %dD image, %s voxels, %s\n", d->path, image->extent.dimension,
        feosm_extent_describe(image->extent).text, image->type);
    for (int k = 0; image->voxel[0] > 0 && k < image->extent.dimension; k++)
        ADD(d, "%s%.6g%s", k ? " x " : "The file gives a voxel of ", image->voxel[k],
            k + 1 == image->extent.dimension ? " m\n" : "");
    ADD(d, "Solving it takes about %.3g GB\n\n  %-18s%12s  Fraction\n",
        1e-9 * feosm_voxel_solver_bytes(&whole), "Value", "Voxels");
    double width = (bins[count - 1].value - bins[0].value + 1) / MOST_LABELS;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        double limit = (floor((bins[first].value - bins[0].value) / width) + 1) * width;
        while (count > MOST_LABELS && end < count && bins[end].value - bins[0].value < limit)
            end++;
        add_row(d, first, end);
    }
    if (count <= MOST_LABELS) return;
    size_t split = feosm_histogram_split(&d->histogram);
    ADD(d,
        "\nIt has %zu values, which --json lists. Otsu's threshold puts those from %.0f up, %.4f "
        "of "
        "the voxels, in a second material.\n",
        count, bins[split].value, fraction_of(d, split, count));
}

void feosm_describe_image_as_json(const feosm_image_description *d)
{
    const feosm_image *image = d->image;
    const feosm_extent extent = image->extent;
    ADD(d, "{\n  \"file\": ");
    feosm_text_add_json(d->text, d->err, d->path);
    ADD(d, ",\n  \"format\": \"image\",\n  \"type\": \"%s\",\n  \"dimension\": %d,\n  \"voxels\": ",
        image->type, extent.dimension);
    for (int k = 0; k < extent.dimension; k++)
        ADD(d, "%s%d", k ? ", " : "[", extent.size[feosm_extent_axis(extent, k)]);
    ADD(d, "],\n  \"voxel\": ");
    for (int k = 0; image->voxel[0] > 0 && k < extent.dimension; k++)
        ADD(d, "%s%.7g", k ? ", " : "[", image->voxel[k]);
    ADD(d, "%s,\n  \"values\": [", image->voxel[0] > 0 ? "]" : "null");
    for (size_t i = 0; i < d->histogram.count; i++) {
        ADD(d, "%s\n    {\"value\": %.0f, \"voxels\": %.0f, \"fraction\": ", i ? "," : "",
            d->histogram.bins[i].value, d->histogram.bins[i].voxels);
        feosm_text_add_number(d->text, d->err, fraction_of(d, i, i + 1));
        ADD(d, "}");
    }
    ADD(d, "]\n}\n");
}

static void write_mesh(const feosm_image_description *d)
{
    const feosm_image *image = d->image;
    char *folder = d->path[0] == '/' ? NULL : getcwd(NULL, 0);
    char *path =
        feosm_string_format(d->err, "%s%s%s", folder ? folder : "", folder ? "/" : "", d->path);
    ADD(d, "[mesh]\nfile = ");
    if (path) feosm_text_add_json(d->text, d->err, path);
    ADD(d, "  # may be relative to this file\nvoxel = ");
    for (int k = 0; image->voxel[0] > 0 && k < image->extent.dimension; k++)
        ADD(d, "%s%.7g", k ? ", " : "[", image->voxel[k]);
    ADD(d, "%s; the image has %s voxels\n",
        image->voxel[0] > 0 ? "]  # m, as the file gives it" : "1e-6  # m, or [dx, dy, dz]",
        feosm_extent_describe(image->extent).text);
    feosm_free(path);
    free(folder);
}

typedef struct {
    char text[40];
} material_name;

/* Of two materials the commoner is the matrix. `k` counts them, the darkest first. */
static material_name name_of(const feosm_image_description *d, size_t k, size_t split)
{
    material_name name;
    if (split)
        snprintf(name.text, sizeof name.text, "%s",
                 (fraction_of(d, 0, split) >= 0.5) == (k == 0) ? "matrix" : "filler");
    else
        snprintf(name.text, sizeof name.text, "value_%.0f", d->histogram.bins[k].value);
    return name;
}

void feosm_describe_image_as_case(const feosm_image_description *d)
{
    const feosm_bin *bins = d->histogram.bins;
    size_t count = d->histogram.count;
    bool grey = count > MOST_LABELS;
    size_t split = grey || count == 2 ? feosm_histogram_split(&d->histogram) : 0;
    ADD(d, "# A starter case. Every value is an example: replace it with your own.\n"
           "# Units are SI. A value may also be a formula in quotes, of T.\n\n"
           "temperature_unit = \"K\"  # or \"C\"\n\n");
    write_mesh(d);
    if (grey)
        ADD(d, "\n# The image has %zu values, parted here at Otsu's threshold: check it.\n", count);
    for (size_t k = 0; k < (split ? 2 : count); k++) {
        size_t first = split ? k * split : k, end = !split ? k + 1 : k ? count : split;
        material_name name = name_of(d, k, split);
        ADD(d, "\n[materials.%s]  # %.4g%% of the voxels\nvalues = ", name.text,
            100 * fraction_of(d, first, end));
        if (grey)
            ADD(d, "{ from = %.0f, to = %.0f }\n", bins[first].value,
                k ? bins[end - 1].value : bins[end].value - 1);
        else
            ADD(d, "%.0f\n", bins[first].value);
        ADD(d, "conductivity = %d  # W/(m K); 0 is a void\n", name.text[0] == 'f' ? 10 : 1);
    }
    if (count > 1)
        ADD(d,
            "\n# A joint that is not listed is perfect.\n# [contacts.skin]\n"
            "# between = [\"%s\", \"%s\"]\n# resistance = 1e-7  # m2 K/W\n",
            name_of(d, 0, split).text, name_of(d, 1, split).text);
    ADD(d, "\n[homogenization]\n"
           "boundary = \"plates\"  # or \"periodic\", if the image continues across its edges\n"
           "# temperature = 300  # where laws of T are evaluated\n"
           "# axes = [\"x\"]  # to solve one direction alone\n");
}
