/* The outside of a mesh as a person sees it: faces between creases. */
#ifndef FEOSM_MESH_CHECK_OUTSIDE_H
#define FEOSM_MESH_CHECK_OUTSIDE_H

#include "mesh/mesh.h"

/* Connected facets of one region, in the same groups. */
typedef struct {
    feosm_index cell;  /* one that lies behind it */
    feosm_index label; /* of its facets; -1 if the file has no faces there */
    double measure, centre[3];
    bool flat;
    double normal[3]; /* outward, if it is flat */
    double low[3], high[3];
} feosm_outer_face;

/* Lists them, the largest first. The caller frees them. */
feosm_status feosm_mesh_list_outer_faces(const feosm_mesh *mesh, feosm_outer_face **faces,
                                         feosm_index *count, feosm_error *err);

#endif
