/* Reads a mesh in shares, so that no rank ever has all of it. */
#ifndef FEOSM_MESH_SHARE_READ_H
#define FEOSM_MESH_SHARE_READ_H

#include "mesh/mesh.h"

/* As feosm_mesh_load and then feosm_mesh_cut_share, but without the measures of cells. Leaves *out
 * NULL, without an error, unless the mesh is sound, of first order, has more than
 * above[dimension - 2] nodes, and is in a file that mesh/msh/msh.h can slice. Collective. */
feosm_status feosm_mesh_read_share(const feosm_mesh_source *source, const double above[2],
                                   const feosm_options *options, feosm_mesh **out,
                                   feosm_error *err);

#endif
