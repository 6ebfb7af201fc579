/* Deals cells out to the ranks. Calls are collective.
 *
 * The cells come in kinds, such as subdomains. A rank gets whole kinds if that is even enough.
 * Otherwise each kind is spread over all ranks, since a sweep solves one after the other. */
#ifndef FEOSM_MESH_SHARE_DEAL_H
#define FEOSM_MESH_SHARE_DEAL_H

#include "base/ranks.h"
#include "mesh/mesh.h"

typedef struct {
    feosm_ranks *ranks;
    feosm_elements cells; /* their labels are their kinds; shapes are not read */
    feosm_index n_kinds;
    feosm_index first, end; /* the cells that this rank, and no other, speaks for */
} feosm_dealing;

/* Gives each of the cells a rank if whole kinds fit, and returns whether they do. */
bool feosm_deal_whole(const feosm_dealing *dealing, feosm_index *rank, feosm_error *err);

/* What is partitioned is a graph of bins, which are runs of nodes along a space-filling curve. */
static inline feosm_index feosm_deal_bins(const feosm_ranks *ranks)
{
    return 1024 * feosm_ranks_count(ranks);
}

/* Gives each of the cells a rank, from bin[node]. Cells with the same nodes and kind get the same.
 */
feosm_status feosm_deal_spread(const feosm_dealing *dealing, const feosm_index *bin,
                               feosm_index *rank, feosm_error *err);

/* One or the other, for a mesh that is whole on every rank. */
feosm_status feosm_mesh_deal(const feosm_mesh *mesh, feosm_index *kind, feosm_index n_kinds,
                             feosm_ranks *ranks, feosm_index *rank, feosm_error *err);

#endif
