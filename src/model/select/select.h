/* Loads a case's mesh, with the groups that the case chooses for itself. They are then groups like
 * the file's: all that takes a name finds them, and a refined mesh inherits them. */
#ifndef FEOSM_MODEL_SELECT_SELECT_H
#define FEOSM_MODEL_SELECT_SELECT_H

#include "case/setup.h"
#include "mesh/mesh.h"

/* `size_factor` is that of feosm_mesh_source. On failure *out is NULL. */
feosm_status feosm_setup_load_mesh(const feosm_setup *setup, double size_factor,
                                   const feosm_options *options, feosm_mesh **out,
                                   feosm_error *err);

/* The same through feosm_mesh_read_share, which may leave *out NULL. Collective. */
feosm_status feosm_setup_read_share(const feosm_setup *setup, const double above[2],
                                    const feosm_options *options, feosm_mesh **out,
                                    feosm_error *err);

#endif
