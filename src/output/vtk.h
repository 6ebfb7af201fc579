/* VTK's XML files. Names that go inside them must need no escaping. */
#ifndef FEOSM_OUTPUT_VTK_H
#define FEOSM_OUTPUT_VTK_H

#include "study/fields/field.h"

/* .vtu files of the field's cells, and of its contacts. */
feosm_status feosm_vtk_write_body(const char *path, const feosm_field *field, feosm_error *err);
feosm_status feosm_vtk_write_contacts(const char *path, const feosm_field *field, feosm_error *err);

/* A rank's piece, from the name that its .pvtu file has before the extension, and the rank. */
#define FEOSM_VTK_PIECE "%s~rank%d.vtu"

/* The .pvtu file that joins the bodies of all ranks, which have the arrays of `field`. */
feosm_status feosm_vtk_write_parallel(const char *path, const char *name, const feosm_field *field,
                                      int n_ranks, feosm_error *err);

typedef struct {
    double time;
    char *file;
} feosm_frame;

/* A .pvd file. Frames without a file are left out. */
feosm_status feosm_vtk_write_series(const char *path, const feosm_frame *frames, size_t count,
                                    feosm_error *err);

#endif
