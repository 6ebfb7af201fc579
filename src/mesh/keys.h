/* Numbers 64-bit keys in the order of their first appearance. */
#ifndef FEOSM_MESH_KEYS_H
#define FEOSM_MESH_KEYS_H

#include "base/memory.h"

/* Starts as all zero. Keys that come as a run first, first + 1, ... take no memory. */
typedef struct {
    feosm_index count;
    uint64_t first;
    uint64_t *keys;     /* [count]; NULL during the run */
    feosm_index *slots; /* [2^bits] a key's number plus one, or 0 */
    int bits;
} feosm_keys;

/* The key's number, which is the old count if the key is new; -1 on failure. */
feosm_index feosm_keys_add(feosm_keys *keys, uint64_t key, feosm_error *err);
void feosm_keys_release(feosm_keys *keys);

/* The slot that holds a key, or that would. Small keys keep their order, for the cache's sake. */
static inline size_t feosm_keys_slot(const feosm_keys *keys, uint64_t key)
{
    const uint64_t golden = 0x9E3779B97F4A7C15U;
    size_t mask = ((size_t)1 << keys->bits) - 1;
    size_t slot = (key + ((key >> keys->bits) * golden >> (64 - keys->bits))) & mask;
    while (keys->slots[slot] && keys->keys[keys->slots[slot] - 1] != key)
        slot = (slot + (key * golden >> 32 | 1)) & mask;
    return slot;
}

/* The key's number; -1 if it was never added. */
static inline feosm_index feosm_keys_find(const feosm_keys *keys, uint64_t key)
{
    if (keys->keys) return keys->slots[feosm_keys_slot(keys, key)] - 1;
    return key - keys->first < (uint64_t)keys->count ? (feosm_index)(key - keys->first) : -1;
}

static inline uint64_t feosm_keys_at(const feosm_keys *keys, feosm_index number)
{
    return keys->keys ? keys->keys[number] : keys->first + (uint64_t)number;
}

#endif
