#include "study/run/run.h"

#include "base/machine.h"
#include "model/unknowns.h"
#include "study/image/image.h"
#include "study/impedance/impedance.h"
#include "study/results/listing.h"
#include "study/results/results.h"
#include "study/results/timeline.h"
#include "study/run/transient.h"
#include "study/run/warnings.h"
#include "study/unit_cell/unit_cell.h"

static feosm_status solve_steady(feosm_recorder *recorder, double position, feosm_error *err)
{
    feosm_workspace *workspace = recorder->workspace;
    feosm_watcher watcher = feosm_recorder_watch(recorder);
    feosm_outcome outcome;
    if (feosm_solver_solve(workspace->solver, &workspace->history, position, &watcher, &outcome,
                           err))
        return err->status;
    if (!outcome.converged) recorder->run->failure = feosm_string_copy(outcome.failure, err);
    return err->status ? err->status : feosm_recorder_add(recorder, &outcome, err);
}

/* It comes first, so that a case without a steady state fails at once. */
static feosm_status list_impedance_beside(const feosm_workspace *workspace,
                                          feosm_result_table *table, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    if (!setup->time.transient || !setup->impedance.n_heated) return FEOSM_OK;
    const feosm_setup steady = feosm_setup_at_rest(setup);
    feosm_workspace aside;
    feosm_error cause = {0};
    feosm_workspace_derive(&aside, workspace, workspace->model->mesh);
    if (!feosm_workspace_bind(&aside, &steady, &cause)) feosm_workspace_settle(&aside, &cause);
    if (cause.status == FEOSM_ERROR_INPUT || (!cause.status && !aside.start.converged))
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: [impedance] needs a steady state, and this case has none at t = 0: %s",
                        setup->impedance.where, cause.status ? cause.message : aside.start.failure);
    else if (cause.status)
        *err = cause;
    else
        feosm_impedance_list(aside.solver, &setup->impedance, &workspace->messages.options, table,
                             err);
    feosm_workspace_clear(&aside);
    return err->status;
}

/* A transient that an error cut short is listed as far as it came. */
static feosm_status list_results(const feosm_recorder *recorder, feosm_error *err)
{
    feosm_workspace *workspace = recorder->workspace;
    feosm_run *run = recorder->run;
    feosm_result_table *table = feosm_run_table(run);
    double start = feosm_clock();
    feosm_run_list(run, table, err);
    feosm_result_put(table, FEOSM_ROOT, "newton_steps", FEOSM_NUMBER, recorder->newton_steps, err);
    if (!feosm_timeline_list(run, &workspace->setup->time, &workspace->steps, err) &&
        run->converged && !run->transient)
        feosm_impedance_list(workspace->solver, &workspace->setup->impedance,
                             &workspace->messages.options, table, err);
    run->seconds.results += feosm_clock() - start;
    return err->status;
}

feosm_status feosm_run_solve(feosm_workspace *workspace, const feosm_run_options *options,
                             feosm_results *results, feosm_run *run, feosm_error *err)
{
    if (workspace->setup->image.given)
        return feosm_image_solve(workspace, options->observer, results, run, err);
    run->dimension = workspace->model->mesh->dimension;
    run->nodes = feosm_mesh_whole_nodes(workspace->model->mesh);
    run->cells = feosm_mesh_whole_cells(workspace->model->mesh);
    run->unknowns = feosm_unknowns_count(workspace->model);
    feosm_result_table *table = feosm_run_table(run);
    feosm_run_list(run, table, err);
    bool whole = workspace->setup->solver.method == FEOSM_MONOLITHIC;
    feosm_result_word(table, FEOSM_ROOT, "method", whole ? "monolithic" : "osm", err);
    const feosm_share *share = workspace->model->mesh->share;
    if (workspace->messages.options.ranks)
        feosm_result_word(table, FEOSM_ROOT, "mesh_on_ranks",
                          !share                  ? "whole"
                          : share->read_in_shares ? "read in shares"
                                                  : "cut into shares",
                          err);
    if (err->status || list_impedance_beside(workspace, table, err)) return err->status;
    feosm_recorder recorder = {
        .workspace = workspace, .observer = options->observer, .results = results, .run = run};
    if (run->transient)
        feosm_transient_solve(&recorder, options->steps, err);
    else if (workspace->setup->homogenization.where)
        feosm_unit_cell_solve(workspace, run, err);
    else
        solve_steady(&recorder, options->position, err);
    feosm_fields_destroy(recorder.fields);
    if (!err->status) return list_results(&recorder, err);
    if (run->transient && run->failure) list_results(&recorder, &(feosm_error){0});
    return err->status;
}

static feosm_status show_last(feosm_workspace *workspace, const feosm_run_options *options,
                              feosm_results *results, feosm_run *run, feosm_error *err)
{
    feosm_recorder recorder = {workspace,
                               options->observer,
                               results,
                               run,
                               .step = run->transient ? run->n_steps : 0,
                               .time = run->transient ? run->last->time : 0};
    feosm_recorder_show(&recorder, run->converged, err);
    feosm_fields_destroy(recorder.fields);
    return err->status;
}

/* Sensitivities take a transient's steps again, but need a steady run's factors. */
feosm_status feosm_run_finish(feosm_workspace *workspace, const feosm_run_options *options,
                              feosm_results *results, feosm_run *run, feosm_error *err)
{
    if (run->transient && run->converged && show_last(workspace, options, results, run, err))
        return err->status;
    if (run->converged && options->solved && options->solved(options->context, workspace, run, err))
        return err->status;
    if (!options->observer || workspace->setup->image.given) return FEOSM_OK;
    if (!run->transient) {
        if (feosm_results_count(results) + 1 == results->n_planned)
            feosm_solver_drop_factors(workspace->solver);
        show_last(workspace, options, results, run, err);
    }
    return err->status || !run->converged ? err->status : feosm_warnings_tell(workspace, run, err);
}
