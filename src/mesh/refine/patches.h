/* The smooth patches of a mesh's outside, joints and faces. */
#ifndef FEOSM_MESH_REFINE_PATCHES_H
#define FEOSM_MESH_REFINE_PATCHES_H

#include "mesh/mesh.h"

/* The facets of a mesh's patches, and which of them meet at each node. */
typedef struct {
    const feosm_mesh *mesh;
    feosm_index count;
    feosm_patch_facet *facets;
    feosm_index *start, *around; /* [n_nodes + 1] into the facets that have a corner there */
} feosm_patches;

/* Copies the patches that a mesh has inherited, or else finds them. Borrows the mesh. Release them
 * whatever the status. */
feosm_status feosm_patches_find(const feosm_mesh *mesh, feosm_patches *patches, feosm_error *err);
void feosm_patches_release(feosm_patches *patches);

/* Fills the nodes of a facet, and returns its shape. */
const feosm_shape_info *feosm_patches_nodes(const feosm_patches *patches, feosm_index facet,
                                            feosm_index nodes[FEOSM_MAX_SIDE_NODES]);

#endif
