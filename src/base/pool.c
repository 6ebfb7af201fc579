#include "base/pool.h"

#include <string.h>

void *feosm_pool_keep(feosm_pool *pool, void *block, feosm_error *err)
{
    if (feosm_reserve(&pool->blocks, &pool->capacity, pool->count + 1, sizeof *pool->blocks, err)) {
        feosm_free(block);
        return NULL;
    }
    pool->blocks[pool->count++] = block;
    return block;
}

char *feosm_pool_string(feosm_pool *pool, const char *text, size_t length, feosm_error *err)
{
    char *copy = FEOSM_POOL_NEW(pool, char, length + 1, err);
    if (copy) memcpy(copy, text, length);
    return copy;
}

void feosm_pool_release(feosm_pool *pool)
{
    for (size_t i = 0; i < pool->count; i++)
        feosm_free(pool->blocks[i]);
    feosm_free(pool->blocks);
    *pool = (feosm_pool){0};
}
