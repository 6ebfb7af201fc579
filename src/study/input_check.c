#include "study/input_check.h"

#include "base/characters.h"
#include "study/results/listing.h"
#include "study/results/result_formula.h"
#include "study/results/results.h"
#include "study/results/timeline.h"
#include "study/run/snapshot.h"

/* Lists zeros under all the names that snapshots give a run. */
static void list_blank(const feosm_workspace *workspace, feosm_results *results, feosm_run *run,
                       feosm_error *err)
{
    const feosm_time_settings *time = &workspace->setup->time;
    if (time->transient && feosm_snapshot_add_blank(workspace, results, run, err))
        feosm_run_keep_start(run);
    if (err->status || !feosm_snapshot_add_blank(workspace, results, run, err)) return;
    feosm_step_end end = {.time = time->end, .moment = time->end, .order = 1};
    feosm_run_list(run, feosm_run_table(run), err);
    feosm_timeline_list(run, time, &(feosm_steps){1, 1, &end}, err);
}

static void check(const feosm_result_formula *formula, const feosm_setup *setup,
                  const feosm_run *blank, feosm_error *err)
{
    for (const feosm_input *input = formula->inputs;
         input && input < formula->inputs + formula->n_inputs; input++) {
        bool later = input->parameter >= 0 || feosm_prefix_length(input->path, "sensitivity.") ||
                     feosm_prefix_length(input->path, "estimated_error.") ||
                     (setup->impedance.n_heated && feosm_prefix_length(input->path, "impedance."));
        if (!later && !err->status) feosm_input_find(input, feosm_run_table_of(blank), err);
    }
}

feosm_status feosm_inputs_check(const feosm_plan *plan, const feosm_workspace *workspace,
                                feosm_error *err)
{
    const feosm_analysis *analysis = &plan->analysis;
    const feosm_setup *setup = workspace->setup;
    /* A unit cell has no snapshot, and a transient whose start failed is not set to its own setup.
     */
    if (!(analysis->n_derived || analysis->n_sought) || setup->homogenization.where ||
        !workspace->model || (workspace->start.failure[0] && !workspace->initial))
        return FEOSM_OK;
    feosm_results *results = NULL;
    feosm_run *blank = feosm_results_create(plan, &results, err)
                           ? NULL
                           : feosm_results_begin_run(results, plan, 0, 0, setup, err);
    if (blank) list_blank(workspace, results, blank, err);
    for (int i = 0; i < analysis->n_derived; i++)
        check(&analysis->derived[i].formula, setup, blank, err);
    for (int i = 0; i < analysis->n_measurements; i++)
        check(&analysis->measurements[i].formula, setup, blank, err);
    for (int i = 0; i < analysis->n_constraints; i++)
        check(&analysis->constraints[i].excess, setup, blank, err);
    check(&analysis->objective, setup, blank, err);
    feosm_results_destroy(results);
    return err->status;
}
