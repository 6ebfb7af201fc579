#include "cli/process.h"

#include "linalg/blas.h"

#include <limits.h>
#include <malloc.h>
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

/* Multigrid starts MPI. A process on its own needs no daemon, network, session folder or map of the
 * machine's devices, which would take Open MPI longer than many a solve. The user's own settings
 * prevail. */
static void keep_mpi_local(void)
{
    static const char *const settings[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                              {"OMPI_MCA_orte_create_session_dirs", "0"},
                                              {"OMPI_MCA_pml", "ob1"},
                                              {"OMPI_MCA_btl", "self"},
                                              {"OMPI_MCA_osc", "^ucx,rdma"},
                                              {"OMPI_MCA_coll", "self,basic,libnbc"},
                                              {"OMPI_MCA_if", "^posix_ipv4,linux_ipv6"},
                                              {"HWLOC_PLUGINS_PATH", ""},
                                              {"HWLOC_COMPONENTS", "no_os,stop"}};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        setenv(settings[i][0], settings[i][1], 0);
    unsetenv("SLURM_STEP_ID"); /* or Open MPI asks srun for its peers, and aborts without them */
}

void cli_process_prepare(bool alone)
{
    feosm_blas_end_threads();
    reserve_heap();
    if (alone && FEOSM_HAS_MPI) keep_mpi_local();
}
