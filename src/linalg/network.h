/* A network of conductances, solved by elimination without subtraction (Grassmann, Taksar and
 * Heyman). It stays accurate when conductances differ by any factor, where Cholesky would lose a
 * weak path to ground in the rounding of strong ones. */
#ifndef FEOSM_LINALG_NETWORK_H
#define FEOSM_LINALG_NETWORK_H

#include "base/memory.h"

typedef struct feosm_network feosm_network;

/* Carries rate[0] x_a - rate[1] x_b from a to b. The rates differ where the two potentials are on
 * different scales. */
typedef struct {
    feosm_index a, b; /* b is -1 for ground; a == b is passed over; pairs may repeat */
    double rate[2];   /* both positive, or both 0 */
} feosm_branch;

static inline feosm_branch feosm_conductor(feosm_index a, feosm_index b, double conductance)
{
    return (feosm_branch){a, b, {conductance, conductance}};
}

/* Orders and factors. A group of nodes with no path to ground has one of them held at 0. */
feosm_status feosm_network_create(feosm_index n_nodes, const feosm_branch *branches,
                                  size_t n_branches, feosm_network **out, feosm_error *err);
void feosm_network_destroy(feosm_network *network); /* accepts NULL */

/* Overwrites the flows into the nodes with their potentials. */
void feosm_network_solve(feosm_network *network, double *x);

#endif
