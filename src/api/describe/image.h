/* The three ways to write down an image: as description.h has them for a mesh. */
#ifndef FEOSM_API_DESCRIBE_IMAGE_H
#define FEOSM_API_DESCRIBE_IMAGE_H

#include "base/text.h"
#include "voxel/image/histogram.h"

typedef struct {
    const char *path;
    const feosm_image *image;
    feosm_histogram histogram;
    feosm_text *text;
    feosm_error *err;
} feosm_image_description;

void feosm_describe_image_as_text(const feosm_image_description *d);
void feosm_describe_image_as_json(const feosm_image_description *d);
void feosm_describe_image_as_case(const feosm_image_description *d);

#endif
