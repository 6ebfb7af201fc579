/* The parts of VTK's XML files that a stored field needs: arrays that are not compressed, as text,
 * inline base64 or raw appended data. */
#ifndef FEOSM_TIME_START_VTU_H
#define FEOSM_TIME_START_VTU_H

#include "base/memory.h"

typedef struct {
    const char *path, *where; /* borrowed, for messages */
    char *bytes;              /* the owner frees them */
    size_t size;
    const char *appended; /* the raw data, or NULL */
    size_t header_size;   /* of the length before each array */
    int version;          /* of the format, without its fraction */
} feosm_vtu;

feosm_status feosm_vtu_open(const char *path, const char *where, feosm_vtu *vtu, feosm_error *err);

/* The first tag after `from` that begins with `opening`, such as "<Piece"; NULL if there is none.
 */
const char *feosm_vtu_tag(const char *from, const char *opening);

/* The value of a tag's attribute, and its length; NULL if it has none. */
const char *feosm_vtu_attribute(const char *tag, const char *name, size_t *length);

/* The numbers of the array of this name, or of the first for NULL, in a section such as
 * "PointData". NULL if there is none, or on failure. The caller frees them. */
double *feosm_vtu_array(const feosm_vtu *vtu, const char *section, const char *name, size_t *count,
                        feosm_error *err);

/* Fails, saying that the file is not what `fault` tells. */
feosm_status feosm_vtu_refuse(const feosm_vtu *vtu, const char *fault, feosm_error *err);

#endif
