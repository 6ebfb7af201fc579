/* Some of a file's nodes, numbered in their order. It takes a bit and a half for each in the file.
 */
#ifndef FEOSM_MESH_SHARE_NODE_SET_H
#define FEOSM_MESH_SHARE_NODE_SET_H

#include "base/memory.h"

typedef struct {
    size_t n_words;
    uint64_t *bits;
    feosm_index *before; /* by word: the members in the words before it */
    feosm_index count, *members;
} feosm_node_set;

/* An empty set of nodes below n_nodes. Release it even after a failure. */
feosm_status feosm_node_set_create(feosm_index n_nodes, feosm_node_set *set, feosm_error *err);
void feosm_node_set_release(feosm_node_set *set);

/* Passes over negative nodes. */
void feosm_node_set_add(feosm_node_set *set, const feosm_index *nodes, size_t count);
/* Ends the additions, and lists the members. */
feosm_status feosm_node_set_close(feosm_node_set *set, feosm_error *err);

static inline bool feosm_node_set_holds(const feosm_node_set *set, feosm_index node)
{
    return set->bits[node >> 6] >> (node & 63) & 1;
}

/* How many members come before a node. */
static inline feosm_index feosm_node_set_number(const feosm_node_set *set, feosm_index node)
{
    /* Not the compiler's popcount, which is a call unless the build is for a newer processor. */
    uint64_t x = set->bits[node >> 6] & (((uint64_t)1 << (node & 63)) - 1);
    x -= x >> 1 & 0x5555555555555555U;
    x = (x & 0x3333333333333333U) + (x >> 2 & 0x3333333333333333U);
    x = (x + (x >> 4)) & 0x0F0F0F0F0F0F0F0FU;
    return set->before[node >> 6] + (feosm_index)(x * 0x0101010101010101U >> 56);
}

/* Makes the set of nodes[count], and replaces each by its number in it. */
feosm_status feosm_node_set_number_all(feosm_index n_nodes, feosm_index *nodes, size_t count,
                                       feosm_node_set *set, feosm_error *err);

#endif
