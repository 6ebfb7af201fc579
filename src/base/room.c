#include "base/room.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

feosm_status feosm_room_check(size_t bytes, const char *purpose, feosm_error *err)
{
    if (bytes == 0) return FEOSM_OK;
    /* The pages are never touched, so this costs the same for any size. */
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED)
        return FEOSM_SYSTEM_FAILURE(err,
                                    "out of memory (%zu MB more are needed for %s); use a coarser "
                                    "mesh, more memory, or several ranks under mpirun",
                                    bytes / 1000000 + 1, purpose);
    munmap(block, bytes);
    return FEOSM_OK;
}

static double limit_of(int resource)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
    return (double)limit.rlim_cur;
}

double feosm_room_limit(void)
{
    return fmin(limit_of(RLIMIT_AS), limit_of(RLIMIT_DATA));
}

feosm_status feosm_room_start_threads(feosm_error *err)
{
    pthread_attr_t defaults;
    if (isinf(feosm_room_limit()) || pthread_attr_init(&defaults)) return FEOSM_OK;
    size_t stack = 0, guard = 0, n_more = (size_t)omp_get_max_threads() - 1;
    pthread_attr_getstacksize(&defaults, &stack);
    pthread_attr_getguardsize(&defaults, &guard);
    pthread_attr_destroy(&defaults);
    if (feosm_room_check(n_more * (stack + guard), "threads", err)) return err->status;
#pragma omp parallel
    {
#pragma omp barrier /* keeps the compiler from dropping the region */
    }
    return FEOSM_OK;
}

/* The file holds a number of bytes, or "max". */
static double container_limit(void)
{
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    if (!file) return HUGE_VAL;
    char line[32];
    unsigned long long bytes = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    fclose(file);
    return bytes ? (double)bytes : HUGE_VAL;
}

double feosm_room_shared(void)
{
    double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return fmin(machine, container_limit());
}

double feosm_room_total(void)
{
    return fmin(feosm_room_limit(), feosm_room_shared());
}
