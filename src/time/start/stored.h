/* A field of temperatures that an earlier run has stored. */
#ifndef FEOSM_TIME_START_STORED_H
#define FEOSM_TIME_START_STORED_H

#include "case/setup.h"
#include "mesh/mesh.h"

typedef struct {
    feosm_mesh
        mesh;  /* only its nodes, cells and extent; a cell's label is its physical group's number */
    double *T; /* by node, in the unit of the case that reads it */
} feosm_stored_field;

/* Reads time.initial_file: a .vtu file, or the .pvtu file of several ranks. Release the field even
 * after a failure. */
feosm_status feosm_stored_read(const feosm_setup *setup, const feosm_options *options,
                               feosm_stored_field *field, feosm_error *err);
void feosm_stored_release(feosm_stored_field *field);

#endif
