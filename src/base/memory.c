#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, SMALL = 1 << 16 };

static void *out_of_memory(size_t count, size_t size, feosm_error *err)
{
    feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                    "out of memory (asked for %.3g MB more); use a coarser mesh, more memory, or "
                    "several ranks under mpirun",
                    1e-6 * (double)count * (double)size);
    return NULL;
}

void feosm_memory_advise(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    size_t lead = -(uintptr_t)block % HUGE_PAGE;
    if (bytes < lead + HUGE_PAGE) return;
    madvise((char *)block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)bytes;
#endif
}

void *feosm_allocate(size_t count, size_t size, feosm_error *err)
{
    if (count > PTRDIFF_MAX / size) return out_of_memory(count, size, err);
    void *block = calloc(count ? count : 1, size);
    if (!block) return out_of_memory(count, size, err);
    feosm_memory_advise(block, count * size);
    return block;
}

void *feosm_allocate_unset(size_t count, size_t size, feosm_error *err)
{
    if (count > PTRDIFF_MAX / size || count * size < SMALL) return feosm_allocate(count, size, err);
    void *block = malloc(count * size);
    if (!block) return out_of_memory(count, size, err);
    feosm_memory_advise(block, count * size);
    return block;
}

feosm_status feosm_reserve(void *address, size_t *capacity, size_t needed, size_t size,
                           feosm_error *err)
{
    if (needed <= *capacity) return err->status;
    size_t count = needed > 2 * *capacity ? needed : 2 * *capacity;
    if (count < 16) count = 16;
    void *block = NULL;
    memcpy(&block, address, sizeof block);
    block = count > PTRDIFF_MAX / size ? NULL : realloc(block, count * size);
    if (!block) {
        out_of_memory(count, size, err);
        return FEOSM_ERROR_SYSTEM;
    }
    memcpy(address, &block, sizeof block);
    *capacity = count;
    return err->status;
}

void *feosm_duplicate(const void *items, size_t count, size_t size, feosm_error *err)
{
    void *copy = feosm_allocate_unset(count, size, err);
    if (copy && count) memcpy(copy, items, count * size);
    return copy;
}

char *feosm_string_copy(const char *text, feosm_error *err)
{
    return feosm_duplicate(text, strlen(text) + 1, 1, err);
}

feosm_index *feosm_indices_create(size_t count, feosm_index value, feosm_error *err)
{
    feosm_index *indices = FEOSM_UNSET(feosm_index, count, err);
    for (size_t i = 0; indices && i < count; i++)
        indices[i] = value;
    return indices;
}

void feosm_free(const void *block)
{
    free((void *)block);
}
