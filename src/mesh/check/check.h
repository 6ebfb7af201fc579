/* Whether the cells of a mesh lie side by side, and where they do so without being joined. */
#ifndef FEOSM_MESH_CHECK_CHECK_H
#define FEOSM_MESH_CHECK_CHECK_H

#include "mesh/mesh.h"

/* Two outer facets that lie against each other without sharing their nodes. */
typedef struct {
    feosm_index cell[2];
    double x[3];
} feosm_unjoined;

/* How to let heat across such a place, as the end of a sentence. */
static inline const char *feosm_unjoined_remedy(const feosm_mesh *mesh)
{
    return mesh->cad ? "close the gap in CAD, or couple two faces by a contact with faces = "
                       "[\"a\", \"b\"] and a reach"
                     : "join them in Gmsh with BooleanFragments or Coherence, or couple them by a "
                       "contact with faces = [\"a\", \"b\"]";
}

/* Fails as bad input if cells lie on top of each other, by more than the faceting of curved
 * surfaces explains. `unit` follows each length in the message.
 *
 * Else finds one example for each pair of cell labels that are unjoined. `coupled`, unless NULL,
 * has a byte for each cell with a bit for each side; two such sides are left out. The caller frees
 * *unjoined. Collective on a share. */
feosm_status feosm_mesh_check(const feosm_mesh *mesh, const char *unit, const uint8_t *coupled,
                              feosm_unjoined **unjoined, int *count, feosm_error *err);

/* The solid, or the smallest group, that holds a cell, for a message. */
typedef struct {
    char text[290];
} feosm_region_name;
feosm_region_name feosm_mesh_name_region(const feosm_mesh *mesh, feosm_index cell);

#endif
