#include "mesh/share/node_set.h"

feosm_status feosm_node_set_create(feosm_index n_nodes, feosm_node_set *set, feosm_error *err)
{
    const size_t n_words = (size_t)n_nodes / 64 + 1;
    *set = (feosm_node_set){n_words, FEOSM_NEW(uint64_t, n_words, err),
                            .before = FEOSM_NEW(feosm_index, n_words, err)};
    return err->status;
}

void feosm_node_set_release(feosm_node_set *set)
{
    feosm_free(set->bits);
    feosm_free(set->before);
    feosm_free(set->members);
    *set = (feosm_node_set){0};
}

void feosm_node_set_add(feosm_node_set *set, const feosm_index *nodes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (nodes[i] >= 0) set->bits[nodes[i] >> 6] |= (uint64_t)1 << (nodes[i] & 63);
}

feosm_status feosm_node_set_close(feosm_node_set *set, feosm_error *err)
{
    for (size_t w = 0; w < set->n_words; w++) {
        set->before[w] = set->count;
        set->count += __builtin_popcountll(set->bits[w]);
    }
    feosm_index *next = set->members = FEOSM_NEW(feosm_index, set->count, err);
    for (size_t w = 0; next && w < set->n_words; w++)
        for (uint64_t left = set->bits[w]; left; left &= left - 1)
            *next++ = (feosm_index)(64 * w) + __builtin_ctzll(left);
    return err->status;
}

feosm_status feosm_node_set_number_all(feosm_index n_nodes, feosm_index *nodes, size_t count,
                                       feosm_node_set *set, feosm_error *err)
{
    if (feosm_node_set_create(n_nodes, set, err)) return err->status;
    feosm_node_set_add(set, nodes, count);
    if (feosm_node_set_close(set, err)) return err->status;
    const feosm_node_set closed = *set;
    for (size_t i = 0; i < count; i++)
        nodes[i] = feosm_node_set_number(&closed, nodes[i]);
    return FEOSM_OK;
}
