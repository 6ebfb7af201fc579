#include "study/accuracy/richer.h"

#include "accuracy/correction.h"
#include "accuracy/flows.h"
#include "study/results/listing.h"
#include "study/results/results.h"
#include "study/run/snapshot.h"

void feosm_richer_destroy(feosm_richer *richer)
{
    if (!richer) return;
    feosm_solution_release(&richer->state);
    feosm_operator_destroy(richer->op);
    feosm_transfer_release(&richer->transfer);
    feosm_workspace_clear(&richer->workspace);
    feosm_refinement_release(&richer->refinement);
    feosm_free(richer);
}

static feosm_status create(const feosm_workspace *workspace, feosm_richer *r, feosm_error *err)
{
    const feosm_mesh *mesh = workspace->model->mesh;
    r->n_models = workspace->n_models;
    if ((mesh->order == 1 ? feosm_mesh_raise : feosm_mesh_split)(mesh, &r->refinement, err))
        return err->status;
    feosm_scratch_begin(&r->workspace, workspace, r->refinement.mesh);
    if (feosm_workspace_bind(&r->workspace, workspace->setup, err) ||
        feosm_transfer_create(workspace->model, &r->refinement, r->workspace.model, &r->transfer,
                              err))
        return err->status;
    return feosm_solution_create(r->workspace.model, false, &r->state, err);
}

feosm_status feosm_richer_bind(const feosm_workspace *workspace, feosm_richer **richer,
                               feosm_error *err)
{
    if (*richer && (*richer)->n_models == workspace->n_models)
        return feosm_workspace_bind(&(*richer)->workspace, workspace->setup, err);
    feosm_richer_destroy(*richer);
    *richer = FEOSM_NEW(feosm_richer, 1, err);
    return *richer ? create(workspace, *richer, err) : err->status;
}

feosm_status feosm_richer_correct(feosm_richer *richer, feosm_solver *solver,
                                  feosm_results *results, feosm_run *run, feosm_solver_view *view,
                                  feosm_error *err)
{
    feosm_workspace *own = &richer->workspace;
    bool settled = false;
    feosm_correction_start(solver, &richer->transfer, &richer->state);
    if ((!richer->op &&
         feosm_operator_create(own->physics, own->messages.options.ranks, &richer->op, err)) ||
        feosm_operator_prepare(richer->op, own->physics, true, NULL, err) ||
        feosm_correction_solve(solver, &richer->transfer, richer->op, &richer->state, &settled,
                               err) ||
        !settled)
        return err->status;
    *view = (feosm_solver_view){.solution = &richer->state,
                                .op = richer->op,
                                .flows = feosm_operator_complete(richer->op, &richer->state, err)};
    if (view->flows && !feosm_snapshot_take(own, view, results, run, 0, err) &&
        !feosm_flows_read_coarsely(&richer->transfer, richer->op, &richer->state, run->last, err))
        feosm_snapshot_list(run->last, feosm_run_table(run), FEOSM_ROOT, err);
    return err->status;
}

void feosm_scratch_begin(feosm_workspace *scratch, const feosm_workspace *parent,
                         const feosm_mesh *mesh)
{
    feosm_workspace_derive(scratch, parent, mesh);
    scratch->scratch = true;
}

feosm_status feosm_scratch_solve(feosm_workspace *scratch, const feosm_setup *setup,
                                 const feosm_run_options *options, feosm_results *results,
                                 feosm_run *run, feosm_error *err)
{
    if (feosm_workspace_set(scratch, setup, err) ||
        feosm_run_solve(scratch, options, results, run, err) || run->converged)
        return err->status;
    return FEOSM_BAD_INPUT(err, "%s", run->failure);
}
