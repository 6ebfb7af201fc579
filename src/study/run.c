#include "study/run.h"

#include "base/machine.h"
#include "study/fields.h"
#include "study/results.h"
#include "study/snapshot.h"
#include "study/warnings.h"

static const double SECONDS_BETWEEN_REPORTS = 0.2;

typedef struct {
    feosm_workspace *workspace;
    const feosm_observer *observer;
    feosm_results *results;
    feosm_run *run;
    feosm_fields *fields;
    int step;
    double reported; /* clock time */
    feosm_outcome outcome;
} runner;

static feosm_status report_progress(runner *r, feosm_sweep_record record, feosm_error *err)
{
    feosm_text text = {0};
    feosm_text_add(&text, err, "%s", r->run->name);
    if (r->results->n_planned > 1)
        feosm_text_add(&text, err, " (run %d of %d)", r->results->n_runs + 1,
                       r->results->n_planned);
    if (r->run->transient)
        feosm_text_add(&text, err, ", step %d of %d", r->step, r->workspace->setup->time.n_steps);
    if (!err->status)
        feosm_tell(&r->workspace->messages.options, FEOSM_PROGRESS,
                   "%s: sweep %d changed T by %.1e K", text.data, record.sweep, record.change);
    feosm_free(text.data);
    return err->status;
}

static feosm_status on_sweep(void *context, feosm_sweep_record record, feosm_error *err)
{
    runner *r = context;
    record.step = r->step;
    if (!r->run->transient) record.sweep += r->run->sweeps; /* of earlier attempts */
    if (feosm_run_add_record(r->run, record, err)) return err->status;
    double now = feosm_clock();
    if (r->run->n_records == 1 || now > r->reported + SECONDS_BETWEEN_REPORTS) {
        r->reported = now;
        report_progress(r, record, err);
    }
    return err->status ? err->status : feosm_poll(&r->workspace->messages.options, err);
}

static feosm_status show_field(runner *r, bool converged, feosm_error *err)
{
    if (!r->observer->field) return FEOSM_OK;
    double start = feosm_clock();
    feosm_solver_view view = feosm_solver_show(r->workspace->solver);
    if (!r->fields && feosm_fields_create(r->workspace->model, &view, &r->fields, err))
        return err->status;
    /* What is only drawn, such as the conductivity at time 0, cannot fail a run. */
    feosm_physics physics = *r->workspace->physics;
    if (r->step == 0) physics.step.time = 0;
    feosm_field *field = feosm_fields_fill(r->fields, &physics, &view);
    field->step = r->step;
    field->time = physics.step.time;
    field->converged = converged;
    r->observer->field(r->observer->context, r->run, field, err);
    r->run->seconds.output += feosm_clock() - start;
    return err->status;
}

static feosm_status solve(runner *r, double position, feosm_error *err)
{
    feosm_run *run = r->run;
    double start = feosm_clock();
    if (feosm_solver_solve(r->workspace->solver, position, &(feosm_watcher){on_sweep, r},
                           &r->outcome, err))
        return err->status;
    feosm_solver_view view = feosm_solver_show(r->workspace->solver);
    run->subdomains = view.n_subdomains;
    run->linear = view.linear;
    run->converged = r->outcome.converged;
    run->sweeps += r->outcome.sweeps;
    run->factorizations += r->outcome.factorizations;
    run->predicted_factor = r->outcome.predicted_factor;
    run->observed_factor = r->outcome.observed_factor;
    run->seconds.factor += r->outcome.factor_seconds;
    run->seconds.sweeps += feosm_clock() - start - r->outcome.factor_seconds;
    return FEOSM_OK;
}

static feosm_status record(runner *r, int sweeps, bool with_field, feosm_error *err)
{
    double start = feosm_clock();
    feosm_solver_view view = feosm_solver_show(r->workspace->solver);
    if (feosm_snapshot_take(r->workspace, &view, r->results, r->run, sweeps, err))
        return err->status;
    r->run->seconds.results += feosm_clock() - start;
    return with_field || !r->run->converged ? show_field(r, r->run->converged, err) : FEOSM_OK;
}

static feosm_status solve_steady(runner *r, double position, feosm_error *err)
{
    feosm_solver *solver = r->workspace->solver;
    bool warm = feosm_solver_recall(solver, 0);
    if (solve(r, position, err)) return err->status;
    if (!r->run->converged && warm && r->workspace->physics->nonlinear) {
        feosm_solver_forget(solver);
        if (solve(r, position, err)) return err->status;
    }
    if (r->outcome.gave_way &&
        (feosm_workspace_merge(r->workspace, r->outcome.sweeps, err) || solve(r, position, err)))
        return err->status;
    if (r->results->n_runs + 1 == r->results->n_planned)
        feosm_solver_drop_factors(r->workspace->solver);
    if (!r->run->converged) r->run->failure = feosm_string_copy(r->outcome.failure, err);
    return err->status ? err->status : record(r, r->run->sweeps, true, err);
}

static feosm_status solve_transient(runner *r, feosm_error *err)
{
    feosm_workspace *workspace = r->workspace;
    const feosm_time_settings *time = &workspace->setup->time;
    feosm_step *step = &workspace->physics->step;
    if (feosm_solver_impose(workspace->solver, workspace->initial, err) || show_field(r, true, err))
        return err->status;
    do {
        *step = feosm_time_step(time, ++r->step);
        step->T_old = feosm_solver_recall(workspace->solver, 0);
        step->T_older = feosm_solver_recall(workspace->solver, 1);
        bool stored = r->step % time->output_every == 0 || r->step == time->n_steps;
        if (feosm_solver_prepare(workspace->solver, workspace->physics, false, err) ||
            solve(r, step->time, err) || record(r, r->outcome.sweeps, stored, err) ||
            feosm_solver_remember(workspace->solver, step->time, err))
            return err->status;
    } while (r->run->converged && r->step < time->n_steps);
    if (!r->run->converged)
        r->run->failure = feosm_string_format(err, "in step %d, at t = %g s, %s", r->step,
                                              step->time, r->outcome.failure);
    return err->status;
}

feosm_status feosm_run_solve(feosm_workspace *workspace, const feosm_observer *observer,
                             double position, feosm_results *results, feosm_run *run,
                             feosm_error *err)
{
    run->dimension = workspace->model->mesh->dimension;
    run->nodes = workspace->model->mesh->n_nodes;
    run->cells = workspace->model->mesh->cells.count;
    run->unknowns = workspace->model->dofs.count;
    runner r = {.workspace = workspace, .observer = observer, .results = results, .run = run};
    if (!(run->transient ? solve_transient(&r, err) : solve_steady(&r, position, err)) &&
        run->converged)
        feosm_warnings_tell(workspace, run, err);
    feosm_fields_destroy(r.fields);
    return err->status;
}
