#include "cli/process.h"

#include "linalg/blas.h"

#include <limits.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static bool memory_is_limited(void)
{
    struct rlimit space, data;
    return !getrlimit(RLIMIT_AS, &space) && !getrlimit(RLIMIT_DATA, &data) &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

#ifdef __GLIBC__
/* As it loads, OpenBLAS starts a thread for each core, unless its variable says otherwise. The
 * solver never wakes them, but each takes 128 MB of address space: under ulimit -v they wait for it
 * for ever, and the program cannot exit. There the program starts again with the variable set.
 * Doing so always would add a quarter to the time of a small case. */
static void restart_without_blas_threads(int argc, char **argv, char **environment)
{
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    (void)argc;
    if (!memory_is_limited() || (environment[0] && !strcmp(environment[0], setting))) return;
    size_t count = 0;
    while (environment[count])
        count++;
    char *changed[count + 2];
    changed[0] = setting; /* of two values, the first counts */
    memcpy(changed + 1, environment, (count + 1) * sizeof *environment);
    execve((const char *)getauxval(AT_EXECFN), argv, changed); // NOLINT(performance-no-int-to-ptr)
}

/* ELF runs the functions of this section before it initialises any library. */
__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(int, char **,
                                                            char **) = restart_without_blas_threads;

enum { HEAP_BYTES = 1 << 30, LARGEST_IN_HEAP = 32 << 20, HUGE_PAGE = 2 << 20 };
enum { DEFAULT_MMAP_MAX = 65536 }; /* mallopt(3) */

/* The page faults of hypre's and CHOLMOD's many blocks take 5 to 10% of a solve. So all threads
 * share one heap, which is grown at once, marked for huge pages, and never trimmed. */
static void reserve_heap(void)
{
    if (!mallopt(M_ARENA_MAX, 1) || memory_is_limited()) return;
    mallopt(M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
    mallopt(M_TRIM_THRESHOLD, INT_MAX);
    mallopt(M_MMAP_MAX, 0);
    void *heap = aligned_alloc(HUGE_PAGE, HEAP_BYTES);
    mallopt(M_MMAP_MAX, DEFAULT_MMAP_MAX);
    if (heap) madvise(heap, HEAP_BYTES, MADV_HUGEPAGE);
    free(heap);
}
#else
static void reserve_heap(void)
{
}
#endif

static bool has_own_mpi_settings(void)
{
    char path[PATH_MAX];
    const char *home = getenv("HOME");
    (void)snprintf(path, sizeof path, "%s/.openmpi/mca-params.conf", home ? home : "");
    return getenv("OMPI_MCA_mtl") || getenv("OMPI_MCA_mca_base_param_files") || !access(path, F_OK);
}

/* Ranks on one machine talk through its memory. Open MPI would first spend 0.2 s looking for
 * networks. */
static void keep_mpi_local(void)
{
    const char *all = getenv("OMPI_COMM_WORLD_SIZE"), *here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (all && here && !strcmp(all, here) && !has_own_mpi_settings())
        setenv("OMPI_MCA_pml", "ob1", 0);
}

void cli_process_prepare(void)
{
    feosm_blas_end_threads();
    reserve_heap();
    keep_mpi_local();
}
