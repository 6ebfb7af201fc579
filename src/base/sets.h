/* Disjoint sets of indices (union-find). */
#ifndef FEOSM_BASE_SETS_H
#define FEOSM_BASE_SETS_H

#include "base/memory.h"

/* `count` sets of one member each. Release with feosm_free. */
static inline feosm_index *feosm_sets_create(feosm_index count, feosm_error *err)
{
    feosm_index *parent = FEOSM_NEW(feosm_index, count, err);
    for (feosm_index i = 0; parent && i < count; i++)
        parent[i] = i;
    return parent;
}

/* The lowest member of the set that holds i. */
static inline feosm_index feosm_sets_find(feosm_index *parent, feosm_index i)
{
    while (parent[i] != i) {
        parent[i] = parent[parent[i]];
        i = parent[i];
    }
    return i;
}

static inline void feosm_sets_join(feosm_index *parent, feosm_index a, feosm_index b)
{
    a = feosm_sets_find(parent, a);
    b = feosm_sets_find(parent, b);
    if (a < b) parent[b] = a;
    if (b < a) parent[a] = b;
}

/* Overwrites each entry with its set's number, in order of lowest member. Returns the count. */
static inline feosm_index feosm_sets_number(feosm_index *parent, feosm_index count)
{
    feosm_index n_sets = 0;
    for (feosm_index i = 0; i < count; i++)
        parent[i] = parent[i] == i ? n_sets++ : parent[parent[i]];
    return n_sets;
}

#endif
