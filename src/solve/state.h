/* The inside of a solver, shared by the files of this folder. */
#ifndef FEOSM_SOLVE_STATE_H
#define FEOSM_SOLVE_STATE_H

#include "linalg/anderson.h"
#include "schwarz/schwarz.h"
#include "solve/outcome.h"

typedef struct feosm_solver {
    const feosm_options *options;
    feosm_solver_settings made_for;
    feosm_operator *op;
    feosm_schwarz schwarz;
    feosm_anderson *anderson; /* NULL without acceleration */
    double *before;           /* the iterate, before the last sweep or step */
    feosm_interval range;     /* of its temperatures and the prescribed ones */
    bool new_run;             /* no sweep has been made since the run began */
    bool responded; /* at this very state, so the factors have been held against its conductivities
                     */
    const feosm_flows *flows; /* of the solution */
} feosm_solver;

/* A change of T past which an iterate is given up, K. */
#define FEOSM_ABSURD 1e30

/* The checks of the heat balance so far. */
typedef struct {
    double residual;                     /* the unbalanced heat, over the largest flow */
    double least_residual, least_change; /* they start infinite */
    int stalls;                          /* checks since either fell */
    bool excused; /* passed although the heat does not balance, since rounding hides the flows */
} feosm_balance_check;

/* One solve on its way. */
typedef struct {
    feosm_solver *solver;
    const feosm_solver_settings *settings;
    const feosm_watcher *watcher;
    feosm_outcome *outcome;
    double changes[4]; /* of the last sweeps or steps, the newest first, K */
    double second;     /* that of the second sweep, which no longer depends on the start */
    feosm_balance_check balance;
    bool runaway, too_cold;
} feosm_iteration;

static inline bool feosm_iteration_has_ended(const feosm_iteration *iteration)
{
    return iteration->outcome->converged || iteration->runaway || iteration->too_cold ||
           iteration->outcome->sweeps >= iteration->settings->max_sweeps;
}

/* Whether the solution is one temperature throughout, so that there are no flows to balance. */
static inline bool feosm_solver_is_idle(const feosm_solver *solver)
{
    const feosm_physics *physics = solver->op->physics;
    return !physics->setup->time.transient && physics->reach.low == physics->reach.high;
}

#endif
