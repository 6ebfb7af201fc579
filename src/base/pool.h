/* Many small blocks that are released together. */
#ifndef FEOSM_BASE_POOL_H
#define FEOSM_BASE_POOL_H

#include "base/memory.h"

/* Starts as all zero. */
typedef struct {
    void **blocks;
    size_t count, capacity;
} feosm_pool;

/* Takes over a block and returns it. Once `err` holds a failure, frees it and returns NULL. */
void *feosm_pool_keep(feosm_pool *pool, void *block, feosm_error *err);
#define FEOSM_POOL_NEW(pool, type, count, err)                                                     \
    ((type *)feosm_pool_keep(pool, FEOSM_NEW(type, count, err), err))

/* The first `length` bytes of `text`, and a NUL. */
char *feosm_pool_string(feosm_pool *pool, const char *text, size_t length, feosm_error *err);

void feosm_pool_release(feosm_pool *pool);

#endif
