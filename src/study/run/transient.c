#include "study/run/transient.h"

#include "base/ranks.h"
#include "solve/switches.h"
#include "time/penetration.h"
#include "time/stepper.h"

#include <stdio.h>

/* Unless the case says how often, chosen steps are stored only at its reports, if it has any. */
static bool is_stored(const feosm_time_settings *time, int step, feosm_step_end end)
{
    if (end.report) return true;
    if (time->output_every) return step % time->output_every == 0;
    return time->step > 0 || time->n_reports == 0;
}

/* At the earliest time that the case asks for. */
static feosm_status check_penetration(const feosm_recorder *recorder, feosm_error *err)
{
    feosm_workspace *workspace = recorder->workspace;
    const feosm_model *model = workspace->model;
    const feosm_solution *solution = feosm_solver_show(workspace->solver).solution;
    double *rise = FEOSM_NEW(double, model->dofs.count, err), largest = 0;
    if (!rise) return err->status;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++) {
        rise[dof] = feosm_solution_T(solution, model, dof) - workspace->initial[dof];
        largest = fmax(largest, fabs(rise[dof]));
    }
    feosm_ranks_max(feosm_mesh_ranks(model->mesh), &largest, 1, err);
    /* A rise near the solver's tolerance is noise. */
    if (largest > 100 * workspace->setup->solver.tolerance)
        feosm_penetration_check(workspace->physics, solution, rise, recorder->time,
                                &workspace->messages.options, err);
    feosm_free(rise);
    return err->status;
}

/* Chosen steps shrink until a thermostat can flip in each, and would then never reach the end. */
static void end_chatter(const feosm_recorder *recorder, feosm_outcome *outcome)
{
    enum { SPAN = 30 };
    const feosm_workspace *workspace = recorder->workspace;
    const feosm_step_end *now = &workspace->steps.ends[workspace->steps.count - 1];
    if (!outcome->converged || workspace->steps.count <= SPAN || workspace->setup->time.step > 0 ||
        now->time - now[-SPAN].time > 1e-6 * now->time)
        return;
    const feosm_snapshot *last = recorder->run->last;
    feosm_interval range = {INFINITY, -INFINITY};
    for (int r = 0; r < last->n_regions; r++)
        range = (feosm_interval){fmin(range.low, last->regions[r].T_min - 1),
                                 fmax(range.high, last->regions[r].T_max + 1)};
    int length =
        snprintf(outcome->failure, sizeof outcome->failure, "the steps have shrunk to nothing; ");
    outcome->converged = !feosm_switches_describe(
        workspace->setup, range, outcome->failure + length, sizeof outcome->failure - length);
    if (outcome->converged) outcome->failure[0] = '\0';
}

static feosm_status take_steps(feosm_recorder *recorder, feosm_stepper *stepper, feosm_error *err)
{
    feosm_workspace *workspace = recorder->workspace;
    const feosm_time_settings *time = &workspace->setup->time;
    feosm_run *run = recorder->run;
    bool asked = false, last = false;
    if (feosm_recorder_begin(recorder, err)) return err->status;
    while (!last) {
        recorder->step++;
        feosm_watcher watcher = feosm_recorder_watch(recorder);
        feosm_outcome outcome;
        if (feosm_stepper_advance(stepper, &watcher, &outcome, err)) return err->status;
        end_chatter(recorder, &outcome);
        feosm_step_end end = workspace->steps.ends[workspace->steps.count - 1];
        recorder->time = end.time;
        double stop = recorder->interrupt.status;
        if (feosm_ranks_max(workspace->messages.options.ranks, &stop, 1, err)) return err->status;
        last = !outcome.converged || end.time == time->end || stop != 0;
        if (feosm_recorder_add(recorder, &outcome, err)) return err->status;
        /* The field at the end waits for its errors. */
        if (last ? !outcome.converged || end.time < time->end
                 : is_stored(time, recorder->step, end))
            feosm_recorder_show(recorder, outcome.converged, err);
        if (!outcome.converged)
            run->failure = feosm_string_format(err, "in step %d, at t = %g s, %s", recorder->step,
                                               end.time, outcome.failure);
        else if (!asked && (asked = end.report || end.time == time->end))
            check_penetration(recorder, err);
        if (err->status) return err->status;
    }
    feosm_stepper_warn(stepper);
    if (!run->converged || recorder->time == time->end) return FEOSM_OK;
    *err = recorder->interrupt;
    return err->status;
}

/* The steps before an interrupt, or any other error, are worth keeping. */
static void cut_short(feosm_recorder *recorder, const feosm_error *err)
{
    feosm_run *run = recorder->run;
    if (recorder->n_complete == 0 || run->n_steps != recorder->n_complete || run->failure) return;
    run->converged = false;
    run->failure =
        feosm_string_format(&(feosm_error){0}, "it stopped after step %d, at t = %g s: %s",
                            run->n_steps, run->last->time, err->message);
}

/* A start that has no steady state is all that the run can show. */
static feosm_status fail_at_start(feosm_recorder *recorder, feosm_error *err)
{
    const feosm_outcome *start = &recorder->workspace->start;
    feosm_recorder_watch(recorder);
    recorder->run->failure =
        feosm_string_format(err, "in the steady state of time.initial, %s", start->failure);
    if (err->status || feosm_recorder_add(recorder, start, err)) return err->status;
    return feosm_recorder_show(recorder, false, err);
}

feosm_status feosm_transient_solve(feosm_recorder *recorder, const feosm_steps *steps,
                                   feosm_error *err)
{
    feosm_workspace *workspace = recorder->workspace;
    if (!workspace->initial) return fail_at_start(recorder, err);
    feosm_stepper *stepper = NULL;
    const feosm_stepper_setup setup = {.solver = workspace->solver,
                                       .physics = workspace->physics,
                                       .initial = workspace->initial,
                                       .melt = &workspace->melt,
                                       .given = steps,
                                       .kept = &workspace->steps,
                                       .options = &workspace->messages.options};
    if (!feosm_stepper_create(&setup, &stepper, err)) take_steps(recorder, stepper, err);
    if (feosm_ranks_agree(setup.options->ranks, err)) cut_short(recorder, err);
    feosm_stepper_destroy(stepper);
    return err->status;
}
