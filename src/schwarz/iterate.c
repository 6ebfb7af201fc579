/* Sweeps until the temperatures settle and the heat balances, and steers when they do not. */
#include "schwarz/state.h"

#include "base/machine.h"
#include "schwarz/verdict.h"

#include <string.h>

/* The staleness at which a factor is made anew: in general, when sweeps are slow or have only
 * begun, and under Picard's linearisation. */
static const double STALE = 1.8, STALE_IF_SLOW = 1.25, STALE_FOR_PICARD = 1 + 1e-6;
/* The reductions asked of multigrid when it is not applied as one cycle. */
static const double EXACT = 1e-8, ROUGH = 1e-3;
enum { CELLS_FOR_ONE_CYCLE = 30000 };
/* How much of the estimate of a slow mode's reach lasts to the next sweep. */
static const double FADING = 0.8;
/* A sweep is wild if it changes T by this share of the range; then only this share of it is kept.
 */
static const double WILD = 0.15, CALMED = 0.35;
/* The sweeps without progress after which the acceleration restarts, and stronger remedies apply.
 */
enum { RESTART = 6, PATIENCE = 20 };

typedef struct {
    int sweep;        /* from 1 */
    double recent[4]; /* the changes of the last sweeps, the newest first */
    double second;    /* that of the second sweep, which no longer depends on the start */
    double best;      /* the least change, since the last remedy */
    int best_sweep, refresh_sweep, remedies;
    double moved;  /* the sum of changes since conduction was last checked for staleness */
    double wild;   /* the share of the range from which a sweep is calmed */
    double span;   /* the range of T after the last sweep */
    double mixing; /* the size of the accelerated step, K */
    double reach;  /* the largest recent ratio of that to the change */
    feosm_audit audit;
} progress;

static void choose_setting(feosm_solver *solver)
{
    const feosm_solver_settings *settings = solver->tuning.settings;
    feosm_setting *setting = &solver->setting;
    setting->picard = settings->linearization == FEOSM_PICARD;
    setting->tolerance = settings->tolerance;
    setting->reduction = solver->model->mesh->cells.count < CELLS_FOR_ONE_CYCLE ? EXACT
                         : solver->anderson && !setting->picard                 ? 1
                                                                                : ROUGH;
}

static void plan_sweep(const feosm_solver *solver, progress *state, feosm_sweep *sweep)
{
    const feosm_physics *physics = solver->setting.physics;
    bool first = state->sweep == 1;
    bool slow =
        state->sweep > state->refresh_sweep + 4 && state->recent[0] > 0.2 * state->recent[3];
    sweep->tuned = sweep->tuned && first;
    sweep->corrects = !first;
    sweep->stale = solver->setting.picard ? STALE_FOR_PICARD
                   : first || slow        ? STALE_IF_SLOW
                                          : STALE;
    bool varies = false;
    for (int r = 0; first && r < solver->model->n_regions; r++)
        varies = varies || (physics->properties[r].uses & (FEOSM_USES_T | FEOSM_USES_TIME));
    sweep->thorough =
        first ? solver->new_run || varies
              : physics->nonlinear && (solver->setting.picard || slow ||
                                       state->moved > 1e-3 * (solver->high - solver->low));
    if (sweep->thorough) state->moved = 0;
}

static void note_sweep(progress *state, const feosm_sweep *sweep)
{
    memmove(state->recent + 1, state->recent, 3 * sizeof *state->recent);
    state->recent[0] = sweep->change;
    state->moved += sweep->change;
    if (state->sweep == 2) state->second = sweep->change;
    if (sweep->refreshed) state->refresh_sweep = state->sweep;
    if (sweep->change < 0.7 * state->best || state->sweep <= 2) {
        state->best = sweep->change;
        state->best_sweep = state->sweep;
    }
}

/* When the sweeps have stalled: solve the subdomains in earnest, or change the linearisation. */
static void apply_remedies(feosm_solver *solver, progress *state)
{
    feosm_setting *setting = &solver->setting;
    if (solver->anderson && setting->physics->nonlinear && state->sweep > state->best_sweep &&
        (state->sweep - state->best_sweep) % RESTART == 0 &&
        state->best > 1e-3 * (solver->high - solver->low))
        feosm_anderson_forget(solver->anderson, false);
    if (state->sweep < state->best_sweep + PATIENCE || state->best <= setting->tolerance) return;
    state->best = state->recent[0];
    state->best_sweep = state->sweep;
    state->remedies++;
    if (solver->uses_multigrid && setting->reduction > ROUGH)
        setting->reduction = ROUGH;
    else if (!setting->physics->nonlinear)
        return;
    else if (solver->tuning.settings->linearization == FEOSM_FROZEN)
        setting->picard = !setting->picard;
    state->wild /= 2;
    if (solver->anderson) feosm_anderson_forget(solver->anderson, false);
}

/* Estimates how far the iterate still is from the solution, and finds the accelerated step. */
static feosm_status look_ahead(feosm_solver *solver, progress *state, const feosm_sweep *sweep,
                               double *distance, feosm_error *err)
{
    double ratio = fmin(state->recent[0] / state->recent[1], 1 - 1e-7);
    *distance = state->sweep == 1 ? 0 : sweep->change * ratio / (1 - ratio);
    state->mixing = 0;
    /* A first sweep is another map if it starts from a guess, or lacks the coarse correction. */
    bool unusual =
        sweep->tuned || solver->has_coarse || solver->tuning.settings->start == FEOSM_START_RANDOM;
    if (!solver->anderson || (state->sweep == 1 && unusual)) return FEOSM_OK;
    if (solver->response.steering) {
        feosm_anderson_forget(solver->anderson, false);
        return FEOSM_OK;
    }
    bool nonlinear = solver->setting.physics->nonlinear;
    if ((sweep->refreshed && !solver->setting.picard) ||
        (nonlinear && sweep->change > 4 * state->recent[1]))
        feosm_anderson_forget(solver->anderson, true);
    double size = NAN;
    feosm_anderson_propose(solver->anderson, solver->before, solver->state, &size, err);
    if (isnan(size)) return err->status;
    /* A slow mode shows only in some of the accelerated steps. */
    state->mixing = size;
    state->reach = fmax(FADING * state->reach, fmin(size / sweep->change, 1e3));
    *distance = state->reach * sweep->change;
    return err->status;
}

/* Steep laws can throw the temperatures to and fro across their whole range. Such a sweep is mostly
 * taken back. Returns whether it was. */
static bool calm(feosm_solver *solver, progress *state)
{
    double span = solver->high - solver->low, span_before = state->span;
    state->span = span;
    if (!solver->setting.physics->nonlinear || !solver->anderson || state->sweep <= 2 ||
        solver->response.steering || state->recent[0] <= state->wild * span ||
        span > (1 + WILD) * span_before || span < span_before / 2)
        return false;
    for (size_t i = 0; i < solver->n_state; i++)
        solver->state[i] = solver->before[i] + CALMED * (solver->state[i] - solver->before[i]);
    feosm_anderson_forget(solver->anderson, false);
    return true;
}

/* A long step on a nonlinear problem is cut short, and taken back if it leaves a law's range. */
static feosm_status accelerate(feosm_solver *solver, const progress *state, feosm_error *err)
{
    feosm_physics *physics = solver->setting.physics;
    double span = solver->high - solver->low, most = fmax(state->recent[0], 0.1 * span);
    if (!(state->mixing > 0)) return FEOSM_OK;
    double share = physics->nonlinear ? fmin(most / state->mixing, 1) : 1, invalid = 0;
    feosm_anderson_apply(solver->anderson, share, solver->state);
    if (!physics->nonlinear || state->mixing < 0.01 * span) return FEOSM_OK;
    for (int s = 0; s < solver->layout.count && invalid == 0; s++)
        invalid =
            !feosm_guard_conducts(solver->subdomains[s].part, physics, solver->subdomains[s].T);
    if (!feosm_ranks_max(solver->setting.ranks, &invalid, 1, err) && invalid != 0) {
        feosm_anderson_apply(solver->anderson, -1, solver->state);
        feosm_anderson_forget(solver->anderson, false);
    }
    return err->status;
}

/* Not where the settings ask for a certain kind of sweep. */
static bool may_give_way(const feosm_solver *solver, const progress *state)
{
    feosm_solver_settings settings = *solver->tuning.settings;
    settings.subdomains = 0;
    return solver->interface.crossing && feosm_layout_may_merge(&settings) &&
           !solver->setting.physics->setup->time.transient && state->sweep < settings.max_sweeps &&
           state->recent[0] > settings.tolerance;
}

static int count_factorizations(const feosm_solver *solver)
{
    int count = 0;
    for (int s = 0; s < solver->layout.count; s++)
        count += solver->subdomains[s].factorizations;
    return count;
}

static feosm_status iterate(feosm_solver *solver, progress *state, feosm_sweep *sweep,
                            const feosm_watcher *watcher, feosm_outcome *outcome, feosm_error *err)
{
    const feosm_solver_settings *settings = solver->tuning.settings;
    for (state->sweep = 1;; state->sweep++) {
        plan_sweep(solver, state, sweep);
        if (feosm_solver_sweep(solver, sweep, err)) return err->status;
        solver->new_run = false;
        note_sweep(state, sweep);
        bool lost = !(sweep->change < FEOSM_RUNAWAY);
        if (lost) memcpy(solver->state, solver->before, solver->n_state * sizeof *solver->state);
        double distance = INFINITY;
        feosm_sweep_record record = {0, state->sweep, sweep->change, NAN, NAN};
        if (feosm_solver_measure_error(solver, &record.error, err) ||
            (!lost && look_ahead(solver, state, sweep, &distance, err)))
            return err->status;
        bool settled = feosm_solver_is_settled(solver, sweep->change, distance);
        outcome->gave_way = (lost || state->remedies > 1) && may_give_way(solver, state);
        bool last = lost || outcome->gave_way || state->sweep == settings->max_sweeps;
        if (settled || last) {
            if (feosm_solver_audit(solver, sweep->change, &state->audit, err)) return err->status;
            record.residual = state->audit.residual;
            outcome->converged = settled && state->audit.passed;
        }
        if (watcher->sweep(watcher->context, record, err) || outcome->converged || last)
            return err->status;
        if (!calm(solver, state) && accelerate(solver, state, err)) return err->status;
        if (settled) feosm_solver_relevel(solver);
        apply_remedies(solver, state);
    }
}

feosm_status feosm_solver_solve(feosm_solver *solver, double position, const feosm_watcher *watcher,
                                feosm_outcome *outcome, feosm_error *err)
{
    *outcome = (feosm_outcome){.factorizations = -count_factorizations(solver)};
    progress state = {.wild = WILD,
                      .audit = {.least_residual = INFINITY, .least_change = INFINITY}};
    feosm_sweep sweep = {0};
    choose_setting(solver);
    if (solver->anderson) feosm_anderson_forget(solver->anderson, false);
    if (feosm_solver_start(solver, position, &sweep.tuned, err) ||
        iterate(solver, &state, &sweep, watcher, outcome, err))
        return err->status;

    outcome->sweeps = state.sweep;
    outcome->factorizations += count_factorizations(solver);
    outcome->factor_seconds = sweep.factor_seconds;
    outcome->predicted_factor = feosm_transmission_predict(&solver->interface);
    if (solver->made_for.order == FEOSM_PARALLEL)
        outcome->predicted_factor = sqrt(outcome->predicted_factor);
    outcome->observed_factor =
        state.sweep > 2 ? pow(sweep.change / state.second, 1.0 / (state.sweep - 2)) : NAN;
    feosm_ending ending = {sweep.change, state.recent[3], state.audit};
    return feosm_solver_explain(solver, &ending, outcome, err);
}
