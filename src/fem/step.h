/* A time step, as the equations see it. */
#ifndef FEOSM_FEM_STEP_H
#define FEOSM_FEM_STEP_H

/* The stored power is rate[0] (H - H_old) + rate[1] (H_old - H_older). */
typedef struct {
    double time, start, before;    /* this step is [start, time], the last one [before, start] */
    double rate[2];                /* 1/s; both 0 in a steady run */
    const double *T_old, *T_older; /* by unknown; T_older is read only if rate[1] is not 0 */
} feosm_step;

#endif
