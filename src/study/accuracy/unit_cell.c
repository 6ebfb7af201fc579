#include "study/accuracy/unit_cell.h"

#include "accuracy/correction.h"
#include "study/results/results.h"
#include "study/unit_cell/unit_cell.h"

#include <string.h>

typedef struct {
    feosm_comparison *c;
    feosm_cell cell;
    feosm_response *responses; /* on the richer mesh, by axis */
    bool settled;
    feosm_error *err;
} job;

/* Makes the state the cell's uniform temperature plus the responses, which may be NULL. */
static feosm_solver_view show(feosm_richer *richer, const feosm_responses *sum, feosm_error *err)
{
    const feosm_model *model = richer->workspace.model;
    for (feosm_index body = 0; body < model->n_bodies; body++)
        richer->state.level[body] = richer->workspace.setup->homogenization.temperature;
    memset(richer->state.u, 0, (size_t)model->dofs.count * sizeof(double));
    memset(richer->state.q, 0, model->links.count * sizeof(double));
    if (sum) feosm_responses_add(sum, model, richer->state.u);
    return feosm_richer_show(richer, err);
}

/* From the uniform fall, with the coarse response as the guess. */
static void begin_axis(job *j, const feosm_richer *richer, const feosm_solver_view *view, int axis,
                       double *load, double *change)
{
    const feosm_model *model = richer->workspace.model;
    feosm_response *response = &j->responses[axis];
    if (feosm_response_begin(response, richer->op, axis, j->err)) return;
    feosm_response_residual(response, view, load);
    feosm_transfer_prolong(&richer->transfer, j->c->workspace->responses.axis[axis].T, change);
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        change[dof] = model->fixed[dof] ? 0 : change[dof] - response->T[dof];
}

/* All that one solver's boundaries serve. */
static void correct_axes(job *j, const feosm_workspace *coarse, feosm_richer *richer)
{
    const feosm_model *model = richer->workspace.model;
    const size_t length = (size_t)model->dofs.count + model->links.count;
    const unsigned axes = feosm_unit_cell_own_axes(coarse);
    if (feosm_poll(&coarse->messages.options, j->err) || feosm_richer_prepare(richer, j->err))
        return;
    const feosm_solver_view view = show(richer, NULL, j->err);
    const size_t count = (size_t)__builtin_popcount(axes);
    double *loads = FEOSM_NEW(double, 2 * count * length, j->err);
    if (!loads) return;
    const feosm_linear_task task = {0, (int)count, loads, loads + count * length,
                                    feosm_setup_is_periodic(coarse->setup)};
    for (size_t axis = 0, k = 0; axis < 3 && !j->err->status; k += axes >> axis++ & 1)
        if (axes >> axis & 1)
            begin_axis(j, richer, &view, (int)axis, loads + k * length, task.x + k * length);
    if (!j->err->status)
        feosm_correction_respond(coarse->solver, &richer->transfer, richer->op, &richer->state,
                                 &task, &j->settled, j->err);
    for (size_t axis = 0, k = 0; axis < 3 && !j->err->status; k += axes >> axis++ & 1)
        if (axes >> axis & 1)
            feosm_response_change(&j->responses[axis], &view, task.x + k * length, j->err);
    if (!j->err->status) feosm_responses_measure(j->responses, &view, axes, j->cell.k);
    feosm_free(loads);
}

feosm_status feosm_unit_cell_compare(feosm_comparison *c, feosm_solver_view *view, feosm_error *err)
{
    feosm_workspace *own = &c->richer->workspace;
    job j = {c, {0}, own->responses.axis, true, err};
    correct_axes(&j, c->workspace, c->richer);
    for (int axis = 0; axis < 3 && j.settled && !err->status; axis++) {
        const feosm_workspace *turned = c->workspace->turned[axis];
        feosm_richer *richer = NULL;
        if (turned && !feosm_richer_bind_beside(turned, c->richer, &richer, err))
            correct_axes(&j, turned, richer);
        feosm_richer_destroy(richer);
    }
    if (err->status) return err->status;
    if (j.settled) {
        *view = (feosm_solver_view){.op = c->richer->op, .solution = &c->richer->state};
        if (!feosm_unit_cell_list(own, view, &j.cell, c->finer, err))
            *view = show(c->richer, &own->responses, err);
    } else if (!feosm_workspace_equip(own, err) &&
               !feosm_scratch_solve(own, &(feosm_run_options){0}, c->results, c->finer, err)) {
        *view = feosm_solver_show(own->solver);
    }
    return err->status;
}
