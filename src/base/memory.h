/* Every allocation goes through here, checked for overflow. A failure sets `err`. */
#ifndef FEOSM_BASE_MEMORY_H
#define FEOSM_BASE_MEMORY_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Counts and positions of nodes, cells and matrix entries. */
typedef int32_t feosm_index;
#define FEOSM_INDEX_MAX INT32_MAX

/* Zeroed memory; never NULL on success, even for a count of 0. Large blocks ask for huge pages. */
void *feosm_allocate(size_t count, size_t size, feosm_error *err);
#define FEOSM_NEW(type, count, err) ((type *)feosm_allocate((size_t)(count), sizeof(type), err))

/* The same without the zeros, for a large array that is about to be filled: the threads that fill
 * it are then the first to touch it. */
void *feosm_allocate_unset(size_t count, size_t size, feosm_error *err);
#define FEOSM_UNSET(type, count, err)                                                              \
    ((type *)feosm_allocate_unset((size_t)(count), sizeof(type), err))

/* Makes room for `needed` items in the array that `address` points to, growing geometrically. New
 * room is not zeroed. On failure the array is unchanged. */
feosm_status feosm_reserve(void *address, size_t *capacity, size_t needed, size_t size,
                           feosm_error *err);

/* A copy of `count` items. */
void *feosm_duplicate(const void *items, size_t count, size_t size, feosm_error *err);
char *feosm_string_copy(const char *text, feosm_error *err);

/* An array of `count` indices, each set to `value`. */
feosm_index *feosm_indices_create(size_t count, feosm_index value, feosm_error *err);

/* Asks the kernel to back an untouched block with huge pages, which spares most page faults. */
void feosm_memory_advise(void *block, size_t bytes);

void feosm_free(const void *block); /* accepts NULL */

#endif
