#include "mesh/keys.h"

/* Makes a table that is at most half full when `keys` is. */
static feosm_status grow(feosm_keys *keys, feosm_error *err)
{
    feosm_keys larger = {.count = keys->count, .bits = 6};
    while ((size_t)1 << (larger.bits - 1) <= (size_t)keys->count)
        larger.bits++;
    larger.keys = FEOSM_NEW(uint64_t, (size_t)1 << (larger.bits - 1), err);
    larger.slots = FEOSM_NEW(feosm_index, (size_t)1 << larger.bits, err);
    if (!larger.keys || !larger.slots) {
        feosm_keys_release(&larger);
        return FEOSM_ERROR_SYSTEM;
    }
    for (feosm_index i = 0; i < keys->count; i++) {
        larger.keys[i] = feosm_keys_at(keys, i);
        larger.slots[feosm_keys_slot(&larger, larger.keys[i])] = i + 1;
    }
    feosm_keys_release(keys);
    *keys = larger;
    return FEOSM_OK;
}

feosm_index feosm_keys_add(feosm_keys *keys, uint64_t key, feosm_error *err)
{
    feosm_index known = feosm_keys_find(keys, key);
    if (known >= 0) return known;
    if (keys->count == FEOSM_INDEX_MAX) {
        feosm_error_set(err, FEOSM_ERROR_INPUT, "the mesh is too large; use a coarser one");
        return -1;
    }
    if (keys->count == 0) keys->first = key;
    if (!keys->keys && key == keys->first + (uint64_t)keys->count) return keys->count++;
    bool full = !keys->keys || (size_t)keys->count == (size_t)1 << (keys->bits - 1);
    if (full && grow(keys, err)) return -1;
    keys->keys[keys->count] = key;
    keys->slots[feosm_keys_slot(keys, key)] = keys->count + 1;
    return keys->count++;
}

void feosm_keys_release(feosm_keys *keys)
{
    feosm_free(keys->keys);
    feosm_free(keys->slots);
    *keys = (feosm_keys){0};
}
