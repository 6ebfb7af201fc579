/* What the environment tells of the launcher that started this process: mpirun, mpiexec or srun. */
#ifndef FEOSM_BASE_LAUNCHER_H
#define FEOSM_BASE_LAUNCHER_H

#include <stdbool.h>

typedef struct {
    long count;           /* of the copies that it started; 1 without a launcher */
    const char *variable; /* that says so */
} feosm_launch;

feosm_launch feosm_launcher_read(void);

/* Whether this is a task of srun that Open MPI cannot start in. It would abort the process. */
bool feosm_launcher_aborts_open_mpi(void);

#endif
