/* The steps of feosm_setup_load_mesh. */
#ifndef FEOSM_MODEL_SELECT_STEPS_H
#define FEOSM_MODEL_SELECT_STEPS_H

#include "case/setup.h"
#include "mesh/mesh.h"

/* Adds a group for each pattern, and for each name that several solids share. */
feosm_status feosm_select_regions(const feosm_setup *setup, feosm_mesh *mesh, feosm_error *err);

/* Adds a group for each choice of outside facets. */
feosm_status feosm_select_facets(const feosm_setup *setup, const feosm_options *options,
                                 feosm_mesh *mesh, feosm_error *err);

#endif
