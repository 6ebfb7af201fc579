/* Starts the gmsh program, without a shell, and listens to what it says. */
#ifndef FEOSM_MESH_GMSH_LAUNCH_H
#define FEOSM_MESH_GMSH_LAUNCH_H

#include "mesh/gmsh/script.h"

/* Runs Gmsh, which writes the file `output`. Passes on its errors and warnings. An epilogue is kept
 * in a file beside the output meanwhile. */
feosm_status feosm_gmsh_run(const feosm_mesh_source *source, const feosm_script *script,
                            const char *output, const feosm_options *options, feosm_error *err);

#endif
