#include "base/machine.h"

#include <omp.h>

double feosm_clock(void)
{
    return omp_get_wtime();
}

int feosm_thread_index(void)
{
    for (int level = omp_get_level(); level > 0; level--)
        if (omp_get_team_size(level) > 1)
            return omp_get_ancestor_thread_num(level) % FEOSM_MAX_THREADS;
    return 0;
}
