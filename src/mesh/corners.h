/* Comparing cells and sides by their corners, whatever the order. */
#ifndef FEOSM_MESH_CORNERS_H
#define FEOSM_MESH_CORNERS_H

#include "mesh/mesh.h"

/* An odd number that looks random. */
static inline uint64_t feosm_node_hash(feosm_index node)
{
    uint64_t x = ((uint64_t)node + 1) * 0x9E3779B97F4A7C15U;
    return (x ^ x >> 29) | 1;
}

/* Its high bits are the good ones. */
static inline uint64_t feosm_corners_hash(const feosm_index *nodes, int count)
{
    uint64_t product = 1;
    for (int k = 0; k < count; k++)
        product *= feosm_node_hash(nodes[k]);
    return product;
}

/* How many of `first` are among `second`. */
static inline int feosm_corners_shared(const feosm_index *first, int n_first,
                                       const feosm_index *second, int n_second)
{
    int shared = 0;
    for (int a = 0; a < n_first; a++) {
        bool found = false;
        for (int b = 0; b < n_second; b++)
            found |= first[a] == second[b];
        shared += found;
    }
    return shared;
}

static inline bool feosm_corners_match(const feosm_index *first, int n_first,
                                       const feosm_index *second, int n_second)
{
    return n_first == n_second &&
           feosm_corners_shared(first, n_first, second, n_first) == n_first &&
           feosm_corners_shared(second, n_first, first, n_first) == n_first;
}

#endif
