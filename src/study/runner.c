#include "study/runner.h"

#include "study/input_check.h"
#include "study/mesh_sharing.h"

void feosm_runner_begin(feosm_runner *runner, const feosm_plan *plan, feosm_mesh_cache *mesh_cache,
                        const feosm_options *options)
{
    *runner = (feosm_runner){
        .plan = plan,
        .workspace = {.mesh_cache = mesh_cache, .n_runs = plan->n_points * plan->n_runs}};
    feosm_messages_begin(&runner->workspace.messages, options);
}

void feosm_runner_clear(feosm_runner *runner)
{
    feosm_richer_destroy(runner->richer);
    feosm_workspace_clear(&runner->workspace);
    feosm_setup_destroy(runner->setup);
    runner->richer = NULL;
    runner->setup = NULL;
}

feosm_status feosm_runner_read(feosm_runner *runner, const feosm_variant *variant, feosm_error *err)
{
    feosm_setup_destroy(runner->setup);
    runner->setup = NULL;
    runner->variant = *variant;
    if (feosm_poll(&runner->workspace.messages.options, err)) return err->status;
    if (feosm_plan_vary(runner->plan, variant, &runner->setup, err)) return err->status;
    runner->workspace.mesh_cache->sharing = feosm_mesh_sharing_allowed(
        runner->plan, runner->setup, runner->workspace.messages.options.ranks);
    return FEOSM_OK;
}

feosm_status feosm_runner_set(feosm_runner *runner, feosm_error *err)
{
    if (feosm_workspace_set(&runner->workspace, runner->setup, err) || runner->checked)
        return err->status;
    runner->checked = true;
    return feosm_inputs_check(runner->plan, &runner->workspace, err);
}

feosm_status feosm_runner_solve(feosm_runner *runner, const feosm_run_options *options,
                                feosm_results *results, feosm_run *run, feosm_error *err)
{
    return feosm_accuracy_solve(&runner->workspace, &runner->richer, options, results, run, err);
}

/* A responsive contact can have several steady states, and the one found must not depend on the
 * order of the runs. */
bool feosm_runner_may_continue(const feosm_runner *runner)
{
    const feosm_setup *setup = runner->setup;
    bool may = runner->workspace.solver && !setup->time.transient && !setup->homogenization.where &&
               setup->solver.start == FEOSM_START_AUTO;
    for (int c = 0; may && c < setup->n_contacts; c++)
        may = !(setup->contacts[c].uses & (FEOSM_USES_T | FEOSM_USES_MEANS)) &&
              !setup->contacts[c].uses_conductivity;
    return may;
}
