/* Keeps the last mesh, for the runs and the calls that ask for the same one. */
#ifndef FEOSM_STUDY_SHELF_H
#define FEOSM_STUDY_SHELF_H

#include "case/setup.h"
#include "mesh/mesh.h"

typedef struct {
    feosm_mesh *mesh;
    char *key; /* tells the file, its state, its numbers and its scale */
} feosm_shelf;

/* Whether it holds the mesh of this setup. */
bool feosm_shelf_holds(const feosm_shelf *shelf, const feosm_setup *setup, feosm_error *err);

/* Replaces the mesh by that of this setup. Collective. */
feosm_status feosm_shelf_load(feosm_shelf *shelf, const feosm_setup *setup,
                              const feosm_options *options, feosm_error *err);
void feosm_shelf_clear(feosm_shelf *shelf);

#endif
