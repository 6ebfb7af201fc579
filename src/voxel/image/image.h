/* Reads segmented images, a few layers at a time: TIFF stacks and NumPy's .npy files.
 *
 * All of voxel/ sees an image as layers of rows. The layers of a 3D image are its pages. Those of a
 * 2D image are its rows, so that its y is the last axis too, and size[1] is 1. */
#ifndef FEOSM_VOXEL_IMAGE_H
#define FEOSM_VOXEL_IMAGE_H

#include "base/memory.h"

typedef struct {
    int dimension; /* 2 or 3 */
    int size[3];
} feosm_extent;

static inline double feosm_extent_voxels(feosm_extent extent)
{
    return (double)extent.size[0] * extent.size[1] * extent.size[2];
}

/* Where the user's x, y or z lies among the three axes. */
static inline int feosm_extent_axis(feosm_extent extent, int direction)
{
    return extent.dimension == 2 ? 2 * direction : direction;
}

/* "128 x 128" or "500 x 500 x 300". */
typedef struct {
    char text[48];
} feosm_extent_text;
feosm_extent_text feosm_extent_describe(feosm_extent extent);

typedef struct {
    const char *name; /* "wall.toml:7: scan.tif", to begin a message */
    feosm_extent extent;
    char type[40];   /* "16-bit unsigned", "boolean" */
    double voxel[3]; /* m, along x, y and z, if the file tells; else 0 */
    struct feosm_image_file *file;
} feosm_image;

/* Reads the header alone. `where`, unless NULL, begins each message. On failure *out is NULL. */
feosm_status feosm_image_open(const char *path, const char *where, feosm_image **out,
                              feosm_error *err);
void feosm_image_close(feosm_image *image); /* accepts NULL */

/* Voxels that follow each other along one axis. */
typedef struct {
    int start[3], axis, count;
    const double *values;
} feosm_image_line;

typedef feosm_status feosm_line_reader(void *context, const feosm_image_line *line,
                                       feosm_error *err);

/* Shows each voxel of `count` layers once, in the order of the file, until `reader` fails. */
feosm_status feosm_image_read(feosm_image *image, int first, int count, feosm_line_reader *reader,
                              void *context, feosm_error *err);

#endif
