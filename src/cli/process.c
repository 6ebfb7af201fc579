/* Settings for the whole process, which the library leaves to its host program. */
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* As it loads, OpenBLAS starts a thread for each core. The solver never uses them, but they spin,
 * and take 128 MB of address space each: under ulimit -v they wait for it for ever, and the program
 * cannot exit. Only this variable prevents them, so the program answers for it in place of the C
 * library. Child processes still get the user's environment. */
__attribute__((visibility("default"))) char *getenv(const char *name)
{
    static char one[] = "1";
    return strcmp(name, "OPENBLAS_NUM_THREADS") ? secure_getenv(name) : one;
}

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
enum { HEAP_BYTES = 1 << 30, LARGEST_IN_HEAP = 32 << 20, HUGE_PAGE = 2 << 20 };

static int is_limited(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) || limit.rlim_cur != RLIM_INFINITY;
}

/* Page faults can take a third of multigrid's set-up. So all threads share one heap, whose address
 * space is reserved at once and backed by huge pages as it comes into use. */
__attribute__((constructor)) static void prepare_heap(void)
{
    mallopt(M_ARENA_MAX, 1);
    if (is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA)) return;
    mallopt(M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
    mallopt(M_TOP_PAD, HEAP_BYTES);
    char *first = sbrk(0);
    void *volatile growth = malloc(HUGE_PAGE);
    free(growth);
    char *end = sbrk(0);
    first += -(uintptr_t)first % (uintptr_t)getpagesize();
    if (end > first) madvise(first, (size_t)(end - first), MADV_HUGEPAGE);
}
#endif
