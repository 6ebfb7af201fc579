/* The inside of a solver, shared by the files of this folder. */
#ifndef FEOSM_SCHWARZ_STATE_H
#define FEOSM_SCHWARZ_STATE_H

#include "schwarz/anderson.h"
#include "schwarz/coarse.h"
#include "schwarz/response.h"
#include "schwarz/transmission.h"
#include "solve/solver.h"

enum { FEOSM_MEMORIES = 3 };

typedef struct {
    double position;
    double *T, *q; /* by unknown, and by party */
} feosm_memory;

struct feosm_solver {
    const feosm_model *model;
    const feosm_options *options;
    feosm_solver_settings made_for;
    feosm_prescribed prescribed;
    uint8_t *floating; /* by body */
    double *measure;   /* by region */

    feosm_layout layout;
    feosm_interface interface;
    feosm_response response;
    feosm_subdomain *subdomains;
    int *chosen; /* workspace for a list of subdomains */
    int n_colours;
    bool uses_multigrid, uses_cholesky;
    feosm_setting setting;
    feosm_tuning tuning;
    bool has_coarse;
    feosm_coarse coarse;
    feosm_anderson *anderson; /* NULL without acceleration */

    /* What a sweep maps: each subdomain's u, then the parties' q, then the contacts' logarithms. */
    size_t n_state, n_temperatures;
    double *state, *before;
    double low, high; /* the range of its temperatures and the prescribed ones */
    bool new_run;     /* no sweep has been made since the run began */

    feosm_solution solution;
    feosm_heat_flows *heat_flows;
    const feosm_flows *flows;

    int n_memories;
    feosm_memory memories[FEOSM_MEMORIES]; /* the newest first */
};

/* Whether the solution is one temperature throughout, so that there are no flows to balance. */
static inline bool feosm_solver_is_idle(const feosm_solver *solver)
{
    const feosm_physics *physics = solver->setting.physics;
    return physics->bounded && !physics->setup->time.transient &&
           solver->prescribed.low == solver->prescribed.high;
}

/* ---- start.c ---- */

/* Sets the state from which the sweeps begin. *tuned tells whether the joints already hold
 * estimates of their final temperatures, which the first sweep should keep. */
feosm_status feosm_solver_start(feosm_solver *solver, double position, bool *tuned,
                                feosm_error *err);

/* ---- collect.c ---- */

/* Gives the subdomains and the interface the solution's levels and, if `with_u`, its u. */
void feosm_solver_scatter(feosm_solver *solver, bool with_u);
/* Fills the solution's T_mean, T_min and T_max from the state. */
feosm_status feosm_solver_measure_regions(feosm_solver *solver, feosm_error *err);
/* Fills the whole solution, and its flows. */
feosm_status feosm_solver_collect(feosm_solver *solver, feosm_error *err);
/* Moves each floating body's level to its temperature in the solution, to free the digits of u. */
void feosm_solver_relevel(feosm_solver *solver);

/* ---- sweep.c ---- */

typedef struct {
    bool tuned;            /* as in feosm_solver_start */
    bool corrects;         /* begin with the coarse correction, if there is one */
    bool thorough;         /* as in feosm_subdomain_staleness */
    double stale;          /* refactor where the staleness is larger */
    bool refreshed;        /* out: some subdomain was refactored before the sweep */
    double change;         /* out: the largest change of T, or what the guards held back */
    double factor_seconds; /* added to */
} feosm_sweep;

/* One exchange of interface data. Leaves the state that it began with in `before`. */
feosm_status feosm_solver_sweep(feosm_solver *solver, feosm_sweep *sweep, feosm_error *err);

/* Reads all faces from the state. */
feosm_status feosm_solver_publish(feosm_solver *solver, feosm_error *err);
/* Also makes their temperatures those that the joints are tuned for. */
feosm_status feosm_solver_observe(feosm_solver *solver, feosm_error *err);
/* Updates the resistances and the Robin coefficients for the joints' temperatures. */
feosm_status feosm_solver_tune(feosm_solver *solver, bool fresh, feosm_error *err);
/* Sets the trusted range, and the range of fast laws, around `low` and `high`. */
feosm_status feosm_solver_trust(feosm_solver *solver, feosm_error *err);

/* ---- team.c ---- */

typedef feosm_status feosm_task(feosm_solver *solver, feosm_subdomain *subdomain, void *context,
                                feosm_error *err);

/* Runs a task on the first `count` subdomains of `chosen`: side by side where that is faster than
 * one by one with all threads. `threaded` says that the task itself makes good use of threads. */
feosm_status feosm_solver_run(feosm_solver *solver, int count, feosm_task *task, void *context,
                              bool threaded, feosm_error *err);

#endif
