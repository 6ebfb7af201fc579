#include "base/launcher.h"

#include <stdlib.h>

feosm_launch feosm_launcher_read(void)
{
    /* Open MPI; MPICH and Intel MPI; MVAPICH; Slurm, inside which the others may run. */
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                                        "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *value = getenv(names[i]);
        if (value) return (feosm_launch){strtol(value, NULL, 10), names[i]};
    }
    return (feosm_launch){1, NULL};
}

bool feosm_launcher_aborts_open_mpi(void)
{
    if (!getenv("SLURM_NODELIST") || !getenv("SLURM_STEP_ID") || getenv("PMIX_RANK")) return false;
    /* Some builds speak the older PMI-2, which is worth the risk only if there are peers. */
    return !getenv("PMI_FD") || feosm_launcher_read().count <= 1;
}
