/* Meshes a .geo script with the gmsh program, through a cache. */
#ifndef FEOSM_MESH_GMSH_GMSH_H
#define FEOSM_MESH_GMSH_GMSH_H

#include "mesh/mesh.h"
#include "mesh/msh/msh.h"

/* Release `msh` whatever the status. */
feosm_status feosm_gmsh_mesh(const feosm_mesh_source *source, const feosm_options *options,
                             feosm_msh *msh, feosm_error *err);

/* Runs Gmsh, which writes the file `output`. Passes on its errors and warnings. */
feosm_status feosm_gmsh_run(const feosm_mesh_source *source, const char *output,
                            const feosm_options *options, feosm_error *err);

enum { FEOSM_DIGEST_SIZE = 33 };

/* Checks that the script heeds the source's numbers. The digest stands for the script, the files
 * that it reads and the numbers; it is "" if the mesh may depend on more than those. */
feosm_status feosm_script_study(const feosm_mesh_source *source, const feosm_options *options,
                                char digest[FEOSM_DIGEST_SIZE], feosm_error *err);

#endif
