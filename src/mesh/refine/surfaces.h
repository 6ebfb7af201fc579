/* The smooth surfaces of a mesh's outside, joints and faces. */
#ifndef FEOSM_MESH_REFINE_SURFACES_H
#define FEOSM_MESH_REFINE_SURFACES_H

#include "mesh/mesh.h"

/* The misfit of a facet before its first fit. One that this leaves unknown stays so, since the
 * straight pieces of a finer mesh would pass for a plane. */
enum { FEOSM_UNFITTED = -2 };

/* The facets of a mesh's surfaces, and which of them meet at each node. */
typedef struct {
    const feosm_mesh *mesh;
    feosm_index count;
    feosm_surface_facet *facets;
    feosm_index *start, *around; /* [n_nodes + 1] into the facets that have a corner there */
} feosm_surfaces;

/* Copies the surfaces that a mesh has inherited, or else finds them. Borrows the mesh. Release them
 * whatever the status. */
feosm_status feosm_surfaces_find(const feosm_mesh *mesh, feosm_surfaces *surfaces,
                                 feosm_error *err);
void feosm_surfaces_release(feosm_surfaces *surfaces);

/* Fills the nodes of a facet, and returns its shape. */
const feosm_shape_info *feosm_surfaces_nodes(const feosm_surfaces *surfaces, feosm_index facet,
                                             feosm_index nodes[FEOSM_MAX_SIDE_NODES]);

#endif
