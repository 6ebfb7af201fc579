/* What a case says of an image that takes the place of its mesh. */
#ifndef FEOSM_CASE_IMAGE_H
#define FEOSM_CASE_IMAGE_H

#include <stdbool.h>

/* The grey values from `from` to `to`, both included, are of this material. Only ranges of one
 * material overlap. */
typedef struct {
    double from, to;
    int material;
} feosm_image_values;

typedef struct {
    bool given;      /* mesh.file names an image */
    int n_sizes;     /* 1 if one size is given for all axes; else 2 or 3 */
    double voxel[3]; /* m */
    const char *voxel_where;
    enum { FEOSM_SMOOTH_SURFACES, FEOSM_VOXEL_SURFACES } surfaces;
    int n_values;
    feosm_image_values *values;
} feosm_image_settings;

/* By its extension. Accepts NULL. */
bool feosm_path_is_image(const char *path);

#endif
