/* Meshes a .geo script or a CAD file with the gmsh program, through a cache. */
#ifndef FEOSM_MESH_GMSH_GMSH_H
#define FEOSM_MESH_GMSH_GMSH_H

#include "mesh/cad/cad.h"
#include "mesh/mesh.h"
#include "mesh/msh/msh.h"

/* `cad` is NULL for a script. Release `msh` whatever the status. */
feosm_status feosm_gmsh_mesh(const feosm_mesh_source *source, const feosm_cad *cad,
                             const feosm_options *options, feosm_msh *msh, feosm_error *err);

#endif
