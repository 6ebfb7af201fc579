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
    if (!richer->borrows) feosm_refinement_release(&richer->refinement);
    feosm_free(richer);
}

static feosm_status create(const feosm_workspace *workspace, feosm_richer *r, feosm_error *err)
{
    const feosm_mesh *mesh = workspace->model->mesh;
    r->n_models = workspace->n_models;
    if (!r->borrows &&
        (mesh->order == 1 ? feosm_mesh_raise : feosm_mesh_split)(mesh, &r->refinement, err))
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

feosm_status feosm_richer_bind_beside(const feosm_workspace *workspace, const feosm_richer *other,
                                      feosm_richer **richer, feosm_error *err)
{
    *richer = FEOSM_NEW(feosm_richer, 1, err);
    if (!*richer) return err->status;
    **richer = (feosm_richer){.refinement = other->refinement, .borrows = true};
    return create(workspace, *richer, err);
}

feosm_status feosm_richer_prepare(feosm_richer *richer, feosm_error *err)
{
    feosm_workspace *own = &richer->workspace;
    own->physics->shortcuts =
        (feosm_shortcuts){.nodal_potentials = own->physics->nonlinear,
                          .few_points = richer->transfer.coarse->mesh->order == 1};
    if (!richer->op &&
        feosm_operator_create(own->physics, own->messages.options.ranks, &richer->op, err))
        return err->status;
    return feosm_operator_prepare(richer->op, own->physics, true, NULL, err);
}

feosm_solver_view feosm_richer_show(feosm_richer *richer, feosm_error *err)
{
    return (feosm_solver_view){.solution = &richer->state,
                               .op = richer->op,
                               .flows = feosm_operator_complete(richer->op, &richer->state, err)};
}

feosm_status feosm_richer_correct(feosm_richer *richer, feosm_solver *solver,
                                  feosm_results *results, feosm_run *run, feosm_solver_view *view,
                                  feosm_error *err)
{
    if (feosm_correction_solve(solver, &richer->transfer, richer->op, &richer->state,
                               &richer->corrected, err) ||
        !richer->corrected)
        return err->status;
    *view = feosm_richer_show(richer, err);
    if (err->status || feosm_snapshot_take(&richer->workspace, view, results, run, 0, err))
        return err->status;
    return feosm_flows_read_coarsely(&richer->transfer, richer->op, &richer->state, run->last, err);
}

feosm_status feosm_richer_settle(feosm_richer *richer, feosm_error *err)
{
    richer->corrected = false;
    return feosm_scratch_settle(&richer->workspace, err);
}

feosm_status feosm_richer_solve(feosm_richer *richer, feosm_solver *solver, feosm_results *results,
                                feosm_run *run, feosm_solver_view *view, feosm_error *err)
{
    feosm_correction_start(solver, &richer->transfer, &richer->state);
    if (feosm_richer_prepare(richer, err) ||
        feosm_richer_correct(richer, solver, results, run, view, err))
        return err->status;
    if (!richer->corrected && !feosm_richer_settle(richer, err)) {
        *view = feosm_solver_show(richer->workspace.solver);
        feosm_snapshot_take(&richer->workspace, view, results, run, 0, err);
    }
    if (!err->status) feosm_snapshot_list(run->last, feosm_run_table(run), FEOSM_ROOT, err);
    return err->status;
}

void feosm_scratch_begin(feosm_workspace *scratch, const feosm_workspace *parent,
                         const feosm_mesh *mesh)
{
    feosm_workspace_derive(scratch, parent, mesh);
    scratch->scratch = true;
}

feosm_status feosm_scratch_settle(feosm_workspace *scratch, feosm_error *err)
{
    if (feosm_workspace_settle(scratch, err) || scratch->start.converged) return err->status;
    return FEOSM_BAD_INPUT(err, "%s", scratch->start.failure);
}

feosm_status feosm_scratch_solve(feosm_workspace *scratch, const feosm_run_options *options,
                                 feosm_results *results, feosm_run *run, feosm_error *err)
{
    if (feosm_run_solve(scratch, options, results, run, err) || run->converged) return err->status;
    return FEOSM_BAD_INPUT(err, "%s", run->failure);
}
