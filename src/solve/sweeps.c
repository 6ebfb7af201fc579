#include "solve/sweeps.h"

#include "schwarz/sweep.h"
#include "solve/convergence.h"

#include <string.h>

/* The staleness at which a factor is made anew: in general, and when sweeps are slow or have only
 * begun. A Robin condition that is off by 2 diverges. */
static const double STALE = 1.8, STALE_IF_SLOW = 1.25;
/* The links keep their tuning while T moves by less than this share of its range. */
static const double SETTLED = 3e-4;
/* How much of the estimate of a slow mode's reach lasts to the next sweep. */
static const double FADING = 0.8;
/* The sweeps have stalled when this many do not halve their change. */
enum { PATIENCE = 10 };

typedef struct {
    double first,
        least; /* changes: of the first sweep, and the last that was half the one before */
    int done, least_sweep, refresh_sweep; /* counted from where these sweeps began */
    double moved; /* the sum of changes since conduction was last checked for staleness */
    double drift; /* likewise since the links were last tuned */
    double reach; /* the largest recent ratio of the accelerated step to the change */
} progress;

static void plan_sweep(const feosm_iteration *iteration, progress *so_far, feosm_sweep *sweep)
{
    const feosm_solver *solver = iteration->solver;
    const feosm_physics *physics = solver->op->physics;
    int done = so_far->done;
    bool picard = solver->schwarz.dd.picard;
    bool slow =
        done > so_far->refresh_sweep + 3 && iteration->changes[0] > 0.2 * iteration->changes[3];
    sweep->tuned = sweep->tuned && done == 0;
    sweep->corrects = done > 0;
    sweep->stale = done == 0 || slow || picard ? STALE_IF_SLOW : STALE;
    if (iteration->settings->linearization == FEOSM_PICARD && !physics->nonlinear)
        sweep->stale = 1 + 1e-6; /* so that one solve meets the best Robin condition */
    sweep->thorough =
        physics->nonlinear &&
        (picard || slow || so_far->moved > 1e-3 * (solver->range.high - solver->range.low));
    for (int r = 0; done == 0 && r < physics->model->n_regions; r++)
        sweep->thorough |=
            solver->new_run || (physics->properties[r].uses & (FEOSM_USES_T | FEOSM_USES_TIME));
    if (sweep->thorough) so_far->moved = 0;
    sweep->settled = solver->anderson && done > 0 && !picard && !slow && !sweep->thorough &&
                     so_far->drift < SETTLED * (solver->range.high - solver->range.low);
    if (!sweep->settled) so_far->drift = 0;
}

/* Finds Anderson's step, and returns its size; NaN if there is none. */
static double propose_step(const feosm_iteration *iteration, const feosm_sweep *sweep, bool first,
                           feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    /* A first sweep is another map if it starts from a guess, or lacks the coarse correction. */
    bool unusual = sweep->tuned || solver->schwarz.has_coarse ||
                   iteration->settings->start == FEOSM_START_RANDOM;
    if (!solver->anderson || (first && unusual)) return NAN;
    if (sweep->refreshed && !solver->schwarz.dd.picard)
        feosm_anderson_forget(solver->anderson, true);
    double size = NAN;
    feosm_anderson_propose(solver->anderson, solver->before, solver->schwarz.dd.x, &size, err);
    return size;
}

/* How far the iterate still is from the solution. A slow mode shows only in some of the accelerated
 * steps. */
static double estimate_distance(const feosm_iteration *iteration, progress *so_far, double change,
                                double step)
{
    if (!isnan(step)) {
        so_far->reach = fmax(FADING * so_far->reach, fmin(step / change, 1e3));
        return so_far->reach * change;
    }
    if (so_far->done == 0) return change;
    double ratio = fmin(change / iteration->changes[0], 1 - 1e-7);
    return change * ratio / (1 - ratio);
}

/* Sweeps that change nothing have stalled too if the heat stays out of balance: the coarse
 * correction and the solve can undo each other across a peak of capacity. Plain sweeps, which the
 * user asked for, are left to run. */
static bool has_stalled(const feosm_iteration *iteration, progress *so_far)
{
    int done = so_far->done;
    double change = iteration->changes[0];
    if (done <= 2) so_far->first = fmax(so_far->first, change);
    if (done <= 2 || change < so_far->least / 2 ||
        change <= feosm_solver_rounding(iteration->solver)) {
        so_far->least = change;
        so_far->least_sweep = done;
    }
    return iteration->solver->anderson &&
           (done >= so_far->least_sweep + PATIENCE || iteration->balance.stalls >= PATIENCE);
}

feosm_status feosm_sweeps_run(feosm_iteration *iteration, bool tuned, bool *astray,
                              feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    feosm_decomposition *dd = &solver->schwarz.dd;
    feosm_sweep sweep = {.tuned = tuned};
    progress so_far = {0};
    if (solver->anderson) feosm_anderson_forget(solver->anderson, false);
    for (;;) {
        plan_sweep(iteration, &so_far, &sweep);
        memcpy(solver->before, dd->x, dd->n * sizeof *dd->x);
        feosm_error_clear(&dd->op->physics->fault);
        if (feosm_schwarz_sweep(&solver->schwarz, &sweep, err)) return err->status;
        solver->new_run = false;
        double change = sweep.singular ? INFINITY : feosm_solver_measure(solver, err);
        bool lost = !(change < FEOSM_ABSURD);
        if (lost) memcpy(dd->x, solver->before, dd->n * sizeof *dd->x);
        double step =
            lost || err->status ? NAN : propose_step(iteration, &sweep, so_far.done == 0, err);
        if (err->status ||
            feosm_iteration_note(iteration, change,
                                 estimate_distance(iteration, &so_far, change, step), err))
            return err->status;
        so_far.done++;
        so_far.moved += change;
        so_far.drift += change;
        if (sweep.refreshed) so_far.refresh_sweep = so_far.done;
        *astray = lost || change > so_far.first;
        if (feosm_iteration_has_ended(iteration) || lost || has_stalled(iteration, &so_far))
            return FEOSM_OK;
        /* Far from the solution of a nonlinear problem, a longer step is a guess. */
        double most = dd->op->physics->nonlinear
                          ? fmax(change, 0.1 * (solver->range.high - solver->range.low))
                          : step;
        if (step > 0) feosm_anderson_apply(solver->anderson, fmin(most / step, 1), dd->x);
    }
}
