#include "time/stepper.h"

#include "base/ranks.h"
#include "case/limits.h"
#include "model/unknowns.h"
#include "time/control.h"

#include <stdio.h>
#include <string.h>

/* BDF2 magnifies the errors of the last step by half the ratio of their lengths. */
static const double MOST_RATIO = 10;
/* Temperatures may leave their range by this many of the solver's tolerances, as it may leave them
 * that far off; by this share of the range, the mesh is worth a warning. */
static const double SOLVER_SLACK = 10, NOTABLE = 1e-3;
/* A jump of T upsets two steps. Many more in a row that the shortest step cannot follow are a
 * runaway. */
enum { MOST_TOO_FAST = 10 };
/* What a sudden change takes at the default tolerance. */
enum { USUAL_STEPS = 100 };

struct feosm_stepper {
    feosm_stepper_setup setup;
    const feosm_steps *given; /* NULL: the control chooses */
    feosm_steps fixed;
    feosm_forcing forcing;
    feosm_control control;
    feosm_history history;
    feosm_step_end last;
    double before;        /* the moment at which the last step began */
    double *T;            /* of the present try, by unknown */
    feosm_interval range; /* of that */
    feosm_interval seen;  /* of all steps */
    struct {
        double excess, T, time; /* the furthest that a step of first order has left the range */
        double x[3];
    } stray;
};

double feosm_stepper_likely_steps(const feosm_time_settings *time)
{
    return time->step > 0 ? time->n_steps : USUAL_STEPS;
}

feosm_step feosm_stepper_first_step(const feosm_time_settings *time, const double *initial)
{
    feosm_step step = feosm_step_between(
        0, 0, time->step > 0 ? fmin(time->step, time->end) : time->end / USUAL_STEPS, 1);
    step.T_old = initial;
    return step;
}

static feosm_status read_solution(feosm_stepper *stepper, feosm_error *err)
{
    const feosm_model *model = stepper->setup.physics->model;
    const feosm_solution *solution = feosm_solver_show(stepper->setup.solver).solution;
    double low = INFINITY, high = -INFINITY;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++) {
        double T = stepper->T[dof] = feosm_solution_T(solution, model, dof);
        low = T < low ? T : low;
        high = T > high ? T : high;
    }
    stepper->range = (feosm_interval){low, high};
    return feosm_unknowns_widen(model, &stepper->range, 1, err);
}

static feosm_status begin(feosm_stepper *stepper, feosm_error *err)
{
    const feosm_stepper_setup *setup = &stepper->setup;
    const feosm_physics *physics = setup->physics;
    const feosm_time_settings *time = &physics->setup->time;
    stepper->T = FEOSM_NEW(double, physics->model->dofs.count, err);
    if (err->status || feosm_solver_impose(setup->solver, setup->initial, err) ||
        feosm_solver_remember(setup->solver, &stepper->history, 0, err) ||
        read_solution(stepper, err))
        return err->status;
    stepper->seen = stepper->range;
    setup->kept->count = 0;
    stepper->given = setup->given;
    if (stepper->given || feosm_forcing_list(physics->setup, physics->model->mesh, stepper->range,
                                             &stepper->forcing, err))
        return err->status;
    if (time->step == 0)
        return feosm_control_begin(&stepper->control, physics, &stepper->forcing, setup->melt,
                                   stepper->range, err);
    stepper->given = &stepper->fixed;
    return feosm_steps_fixed(time, &stepper->forcing, setup->options, &stepper->fixed, err);
}

feosm_status feosm_stepper_create(const feosm_stepper_setup *setup, feosm_stepper **out,
                                  feosm_error *err)
{
    *out = FEOSM_NEW(feosm_stepper, 1, err);
    if (!*out) return err->status;
    (*out)->setup = *setup;
    if (begin(*out, err)) {
        feosm_stepper_destroy(*out);
        *out = NULL;
    }
    return err->status;
}

void feosm_stepper_destroy(feosm_stepper *stepper)
{
    if (!stepper) return;
    /* The physics must not point into the history. */
    stepper->setup.physics->step.T_old = stepper->setup.physics->step.T_older =
        stepper->setup.initial;
    feosm_free(stepper->fixed.ends);
    feosm_free(stepper->forcing.laws);
    feosm_free(stepper->control.kind);
    feosm_history_release(&stepper->history);
    feosm_free(stepper->T);
    feosm_free(stepper);
}

/* The tries at one step. */
typedef struct {
    const feosm_watcher *watcher;
    feosm_outcome *outcome; /* of the last, with the work of all */
    feosm_step_end end;
    /* The last took a law out of its range. That is the case's fault only if no other try is left.
     */
    feosm_error invalid;
} attempt;

static feosm_status try_step(feosm_stepper *stepper, attempt *a, feosm_error *err)
{
    const feosm_stepper_setup *setup = &stepper->setup;
    double start = stepper->last.moment;
    if (a->end.moment - start > MOST_RATIO * (start - stepper->before)) a->end.order = 1;
    feosm_step *step = &setup->physics->step;
    *step = feosm_step_between(stepper->before, start, a->end.moment, a->end.order);
    step->T_old = stepper->history.entries[0].T;
    step->T_older = stepper->history.entries[1].T;
    if (feosm_solver_prepare(setup->solver, setup->physics, false, err)) return err->status;

    feosm_outcome earlier = *a->outcome;
    feosm_error_clear(&a->invalid);
    feosm_solver_solve(setup->solver, &stepper->history, step->time, a->watcher, a->outcome,
                       &a->invalid);
    if (feosm_ranks_agree(setup->options->ranks, &a->invalid) == FEOSM_ERROR_SYSTEM)
        return FEOSM_SYSTEM_FAILURE(err, "%s", a->invalid.message);
    feosm_error_clear(&setup->physics->fault);
    a->outcome->converged = a->outcome->converged && !a->invalid.status;
    a->outcome->sweeps += earlier.sweeps;
    a->outcome->newton_steps += earlier.newton_steps;
    a->outcome->factorizations += earlier.factorizations;
    a->outcome->factor_seconds += earlier.factor_seconds;
    return read_solution(stepper, err);
}

/* How far the present try lies outside the range that the loads allow. */
static double excess(const feosm_stepper *stepper)
{
    feosm_interval reach = stepper->setup.physics->reach;
    return fmax(reach.low - stepper->range.low, stepper->range.high - reach.high);
}

static feosm_status note_stray(feosm_stepper *stepper, double time, feosm_error *err)
{
    const feosm_model *model = stepper->setup.physics->model;
    double low = stepper->setup.physics->reach.low - stepper->range.low;
    stepper->stray.excess = excess(stepper);
    stepper->stray.T = low == stepper->stray.excess ? stepper->range.low : stepper->range.high;
    stepper->stray.time = time;
    feosm_index dof = 0;
    while (dof + 1 < model->dofs.count && stepper->T[dof] != stepper->stray.T)
        dof++;
    memcpy(stepper->stray.x, feosm_dof_position(model, dof), sizeof stepper->stray.x);
    return feosm_ranks_choose(feosm_mesh_ranks(model->mesh), stepper->T[dof] == stepper->stray.T,
                              stepper->stray.x, sizeof stepper->stray.x, err);
}

/* No scheme above first order keeps to the bounds at every length of step. What backward Euler
 * still exceeds them by is the mesh's doing, which BDF2 is then not blamed for. */
static feosm_status keep_bounds(feosm_stepper *stepper, attempt *a, feosm_error *err)
{
    double slack =
        SOLVER_SLACK * stepper->setup.physics->setup->solver.tolerance + 2 * stepper->stray.excess;
    if (a->end.order == 2 && (!a->outcome->converged || excess(stepper) > slack)) {
        a->end.order = 1;
        if (try_step(stepper, a, err)) return err->status;
    }
    if (a->end.order == 1 && a->outcome->converged && excess(stepper) > stepper->stray.excess)
        return note_stray(stepper, a->end.time, err);
    return FEOSM_OK;
}

static void give_up(attempt *a, const char *reason)
{
    a->outcome->converged = false;
    (void)snprintf(a->outcome->failure, sizeof a->outcome->failure, "%s", reason);
}

static feosm_status take_chosen_step(feosm_stepper *stepper, attempt *a, feosm_error *err)
{
    feosm_control *control = &stepper->control;
    double error = INFINITY;
    do {
        a->end =
            feosm_control_propose(control, stepper->last, stepper->last.moment - stepper->before);
        if (try_step(stepper, a, err)) return err->status;
        error = a->outcome->converged
                    ? feosm_control_error(control, stepper->T, stepper->range, err)
                    : INFINITY;
        if (err->status) return err->status;
    } while (error > 1 && feosm_control_reject(control, error, stepper->range));
    if (!a->outcome->converged) return FEOSM_OK;
    feosm_control_accept(control, a->end, error, stepper->range);
    if (control->too_fast > MOST_TOO_FAST)
        give_up(a, "T changes faster than the shortest step can follow, as in a thermal runaway; "
                   "check the sources and fluxes, or give a fixed time.step");
    else if (stepper->setup.kept->count >= FEOSM_MAX_STEPS)
        give_up(a,
                "the run has reached the limit on steps; raise time.tolerance, or divide it into "
                "runs that start from each other's fields");
    return FEOSM_OK;
}

feosm_status feosm_stepper_advance(feosm_stepper *stepper, const feosm_watcher *watcher,
                                   feosm_outcome *outcome, feosm_error *err)
{
    const feosm_stepper_setup *setup = &stepper->setup;
    /* Only now, so that until then physics->step stayed true of the solver's solution. */
    if (setup->kept->count &&
        feosm_solver_remember(setup->solver, &stepper->history, stepper->last.moment, err))
        return err->status;
    *outcome = (feosm_outcome){0};
    attempt a = {.watcher = watcher, .outcome = outcome};
    if (stepper->given) a.end = stepper->given->ends[setup->kept->count];
    if ((stepper->given ? try_step(stepper, &a, err) : take_chosen_step(stepper, &a, err)) ||
        ((stepper->given || outcome->converged) && keep_bounds(stepper, &a, err)))
        return err->status;
    if (a.invalid.status) return FEOSM_BAD_INPUT(err, "%s", a.invalid.message);
    stepper->before = stepper->last.moment;
    stepper->last = a.end;
    stepper->seen = (feosm_interval){fmin(stepper->seen.low, stepper->range.low),
                                     fmax(stepper->seen.high, stepper->range.high)};
    return feosm_steps_add(setup->kept, a.end, err);
}

void feosm_stepper_warn(const feosm_stepper *stepper)
{
    const feosm_physics *physics = stepper->setup.physics;
    const feosm_setup *setup = physics->setup;
    double range = stepper->seen.high - stepper->seen.low,
           noise = SOLVER_SLACK * setup->solver.tolerance;
    if (stepper->stray.excess > fmax(NOTABLE * range, noise)) {
        const double *x = stepper->stray.x;
        feosm_tell(
            stepper->setup.options, FEOSM_WARNING,
            "%s: at t = %g s, T = %g at (%.4g, %.4g, %.4g) is %.2g K outside the range that the "
            "loads allow. The mesh does that, not the steps: its cells there are too coarse "
            "for so sudden a change, or obtuse; refine it there",
            setup->time.where, stepper->stray.time, stepper->stray.T, x[0], x[1], x[2],
            stepper->stray.excess);
    }
    if (!stepper->given && range > noise && setup->time.tolerance * range < setup->solver.tolerance)
        feosm_tell(
            stepper->setup.options, FEOSM_WARNING,
            "%s: time.tolerance asks for %.1e K, but each step is solved only to %g K; lower "
            "solver.tolerance",
            setup->time.where, setup->time.tolerance * range, setup->solver.tolerance);
}
