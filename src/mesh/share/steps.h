/* The steps that take ranks from their slices of a file to their shares. All are collective. */
#ifndef FEOSM_MESH_SHARE_STEPS_H
#define FEOSM_MESH_SHARE_STEPS_H

#include "base/route.h"
#include "mesh/mesh.h"
#include "mesh/msh/msh.h"
#include "mesh/share/node_set.h"

typedef struct {
    feosm_ranks *ranks;
    feosm_msh msh;
    feosm_msh_elements *cells; /* in msh */
    feosm_index n_file_nodes;
    feosm_index n_kinds, *kind; /* by origin; the same for those that are in the same groups */

    /* From feosm_share_assemble. */
    feosm_share share;                /* its counts are of msh, and its arrays are not there yet */
    feosm_index *node_id;             /* by node of msh */
    feosm_index first_held, end_held; /* the cells of the skeleton that this rank brought */
    feosm_error *err;
} feosm_share_reader;

/* Leaves in `cells` those that this rank is to hold. */
feosm_status feosm_share_migrate(feosm_share_reader *r);

/* Leaves in msh the skeleton, and then this rank's other nodes and cells. */
feosm_status feosm_share_assemble(feosm_share_reader *r);

/* The route from some nodes to their homes: the ranks that have read them. */
static inline feosm_status feosm_share_route_home(const feosm_share_reader *r,
                                                  const feosm_node_set *nodes, feosm_route *route)
{
    feosm_index *home = FEOSM_NEW(feosm_index, nodes->count, r->err);
    for (feosm_index i = 0; i < nodes->count && !r->err->status; i++)
        home[i] = nodes->members[i] / r->msh.slice.stride;
    return feosm_route_create(r->ranks, home, (size_t)nodes->count, route, r->err);
}

#endif
