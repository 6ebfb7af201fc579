/* What the readers of the formats share. */
#ifndef FEOSM_VOXEL_IMAGE_FILE_H
#define FEOSM_VOXEL_IMAGE_FILE_H

#include "voxel/image/image.h"

#include <stdio.h>

/* How one value is stored. Values of fewer than 8 bits fill a byte from its top. */
typedef struct {
    int bits;
    bool is_signed, is_boolean, swapped;
} feosm_sample;

struct feosm_image_file {
    FILE *stream;
    double bytes; /* in the file */
    feosm_sample sample;

    /* Either libtiff reads the file, or its values lie in one piece from `offset` on. */
    struct feosm_tiff *tiff;
    int64_t offset;
    bool last_axis_fastest;
};

/* Where the lines go. */
typedef struct {
    feosm_line_reader *reader;
    void *context;
    double *values; /* room for the longest line */
} feosm_line_sink;

/* Converts the stored values of a line, and passes it on. */
feosm_status feosm_line_deliver(const feosm_line_sink *sink, feosm_sample sample,
                                const void *stored, feosm_image_line line, feosm_error *err);

/* Each fills in the extent and the file's layout. */
feosm_status feosm_npy_open(feosm_image *image, feosm_error *err);
feosm_status feosm_tiff_open(feosm_image *image, feosm_error *err);

feosm_status feosm_tiff_read(feosm_image *image, int first, int count, const feosm_line_sink *sink,
                             feosm_error *err);
void feosm_tiff_close(struct feosm_tiff *tiff); /* accepts NULL */

/* Sets the extent from the lengths along x, y and, in 3D, z. */
feosm_status feosm_image_set_extent(feosm_image *image, int dimension, const double *lengths,
                                    feosm_error *err);

static inline bool feosm_machine_is_big_endian(void)
{
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
}

#endif
