/* Cuts a rank's share out of a whole mesh. */
#ifndef FEOSM_MESH_SHARE_CUT_H
#define FEOSM_MESH_SHARE_CUT_H

#include "mesh/mesh.h"

/* Replaces a mesh without sheets, the same on all ranks, by this rank's share. That cannot be
 * refined. On failure the mesh is fit only to be destroyed. Collective. */
feosm_status feosm_mesh_cut_share(feosm_mesh *mesh, feosm_ranks *ranks, feosm_error *err);

#endif
