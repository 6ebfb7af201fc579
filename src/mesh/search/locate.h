/* Finds the cells that hold points. */
#ifndef FEOSM_MESH_SEARCH_LOCATE_H
#define FEOSM_MESH_SEARCH_LOCATE_H

#include "mesh/mesh.h"

typedef struct {
    feosm_index cell;          /* the nearest; of several that hold the point, the lowest in rank */
    double N[FEOSM_MAX_NODES]; /* its basis at the nearest point */
    double distance;           /* 0 inside */
    bool inside; /* in the cell, or no further out than a curved boundary lies from its facets */
} feosm_location;

/* Locates `count` points, xyz[3 * count]. Ties go to a sheet, and then by label_rank[n_labels],
 * which may be NULL. */
feosm_status feosm_mesh_locate(const feosm_mesh *mesh, const double *xyz, int count,
                               const feosm_index *label_rank, feosm_location *locations,
                               feosm_error *err);

#endif
