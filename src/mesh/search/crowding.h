/* Finds the few outer faces that could touch or cross another. */
#ifndef FEOSM_MESH_SEARCH_CROWDING_H
#define FEOSM_MESH_SEARCH_CROWDING_H

#include "mesh/search/faces.h"

/* Whether two faces belong to one stretch of surface, so that they neither touch nor cross. */
bool feosm_faces_alike(const feosm_face *a, const feosm_face *b);

/* Marks the faces that have another near them that is not alike. Ranks that share the mesh each
 * mark a part of them. The caller frees the marks. */
uint8_t *feosm_faces_mark_crowded(const feosm_faces *faces, feosm_error *err);

#endif
