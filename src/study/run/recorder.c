#include "study/run/recorder.h"

#include "base/machine.h"
#include "study/results/results.h"
#include "study/run/snapshot.h"

static const double SECONDS_BETWEEN_REPORTS = 0.2;
/* An interrupt lets a time step end, so that its field can be kept, unless it takes longer than a
 * user would wait. */
static const double SECONDS_TO_END_A_STEP = 3;

static feosm_status report_progress(const feosm_recorder *r, feosm_sweep_record record,
                                    feosm_error *err)
{
    const feosm_time_settings *time = &r->workspace->setup->time;
    feosm_text text = {0};
    feosm_text_add(&text, err, "%s", r->run->name);
    if (r->observer && r->results->n_planned > 1)
        feosm_text_add(&text, err, " (run %d of %d)", feosm_results_count(r->results) + 1,
                       r->results->n_planned);
    if (r->step)
        feosm_text_add(&text, err, ", step %d, t = %.4g of %g s", r->step,
                       r->workspace->physics->step.time, time->end);
    if (!err->status)
        feosm_tell(&r->workspace->messages.options, FEOSM_PROGRESS,
                   "%s: sweep %d changed T by %.1e K", text.data, record.sweep, record.change);
    feosm_free(text.data);
    return err->status;
}

static feosm_status on_sweep(void *context, feosm_sweep_record record, feosm_error *err)
{
    feosm_recorder *r = context;
    const feosm_run *run = r->run;
    const feosm_sweep_record *last = run->n_records ? &run->records[run->n_records - 1] : NULL;
    record.step = r->step;
    record.sweep = last && last->step == r->step ? last->sweep + 1 : 1; /* through all tries */
    if (feosm_run_add_record(r->run, record, err)) return err->status;
    double now = feosm_clock();
    if (run->n_records == 1 || now > r->reported + SECONDS_BETWEEN_REPORTS) {
        r->reported = now;
        if (report_progress(r, record, err)) return err->status;
    }
    feosm_poll(&r->workspace->messages.options, &r->interrupt);
    if (r->interrupt.status && (r->step == 0 || now > r->began + SECONDS_TO_END_A_STEP))
        *err = r->interrupt;
    return err->status;
}

feosm_status feosm_recorder_begin(feosm_recorder *recorder, feosm_error *err)
{
    feosm_solver_view view = feosm_solver_show(recorder->workspace->solver);
    if (feosm_snapshot_take(recorder->workspace, &view, recorder->results, recorder->run, 0, err))
        return err->status;
    recorder->run->steps[0].time = 0;
    feosm_run_keep_start(recorder->run);
    return feosm_recorder_show(recorder, true, err);
}

/* A time step in which the loads pass through 0 is judged beside the mean of the flows so far. */
static double balance_in_time(feosm_recorder *recorder, const feosm_flows *flows)
{
    const feosm_step *step = &recorder->workspace->physics->step;
    recorder->moved += flows->largest * (step->time - step->start);
    double mean = recorder->moved / step->time;
    return flows->largest < mean ? flows->balance * flows->largest / mean : flows->balance;
}

feosm_watcher feosm_recorder_watch(feosm_recorder *recorder)
{
    recorder->began = feosm_clock();
    return (feosm_watcher){on_sweep, recorder};
}

feosm_status feosm_recorder_add(feosm_recorder *recorder, const feosm_outcome *outcome,
                                feosm_error *err)
{
    feosm_run *run = recorder->run;
    feosm_solver_view view = feosm_solver_show(recorder->workspace->solver);
    double solved = feosm_clock();
    run->subdomains = view.n_subdomains;
    run->linear = view.linear;
    run->converged = outcome->converged;
    run->sweeps += outcome->sweeps;
    recorder->newton_steps += outcome->newton_steps;
    run->factorizations += outcome->factorizations;
    run->predicted_factor = outcome->predicted_factor;
    run->observed_factor = outcome->observed_factor;
    run->seconds.factor += outcome->factor_seconds;
    run->seconds.sweeps += solved - recorder->began - outcome->factor_seconds;
    if (feosm_snapshot_take(recorder->workspace, &view, recorder->results, run, outcome->sweeps,
                            err))
        return err->status;
    feosm_snapshot *step = &run->steps[run->n_steps - 1];
    step->time = recorder->time;
    if (recorder->step) step->balance = balance_in_time(recorder, view.flows);
    recorder->n_complete++;
    run->seconds.results += feosm_clock() - solved;
    const feosm_observer *observer = recorder->observer;
    if (!observer || !observer->step_solved || !outcome->converged) return FEOSM_OK;
    return observer->step_solved(observer->context, err);
}

feosm_status feosm_recorder_show(feosm_recorder *recorder, bool converged, feosm_error *err)
{
    const feosm_observer *observer = recorder->observer;
    if (!observer || !observer->field) return FEOSM_OK;
    double start = feosm_clock();
    feosm_workspace *workspace = recorder->workspace;
    feosm_solver_view view = feosm_solver_show(workspace->solver);
    if (!recorder->fields && feosm_fields_create(workspace->model, &view, &recorder->fields, err))
        return err->status;
    /* What is only drawn, such as the conductivity at time 0, cannot fail a run. */
    feosm_physics physics = *workspace->physics;
    if (recorder->step == 0) physics.step.time = 0;
    feosm_field *field =
        workspace->setup->homogenization.where
            ? feosm_responses_draw(&workspace->responses, recorder->fields, &view,
                                   workspace->cell_error, err)
            : feosm_fields_fill(recorder->fields, &physics, &view, workspace->cell_error);
    if (!field) return err->status;
    field->step = recorder->step;
    field->time = recorder->time;
    field->converged = converged;
    field->celsius = workspace->setup->kelvin_offset != 0;
    observer->field(observer->context, recorder->run, field, err);
    recorder->run->seconds.output += feosm_clock() - start;
    return err->status;
}
