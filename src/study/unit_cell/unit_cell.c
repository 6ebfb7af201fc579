#include "study/unit_cell/unit_cell.h"

#include "base/machine.h"
#include "study/homogenization/tensor.h"
#include "study/results/results.h"
#include "study/unit_cell/phases.h"

typedef struct {
    feosm_workspace *workspace;
    feosm_run *run;
    feosm_cell cell;
    feosm_error *err;
} job;

/* A solver that gives up fails the run, but not the study. */
static void solve_axis(job *j, feosm_solver *solver, int axis)
{
    const feosm_options *options = &j->workspace->messages.options;
    const feosm_solver_view before = feosm_solver_show(solver);
    feosm_error own = {0};
    if (feosm_poll(options, j->err)) return;
    feosm_tell(options, FEOSM_PROGRESS, "%s: heat flows along %c", j->run->name, 'x' + axis);
    feosm_response_solve(&j->workspace->responses.axis[axis], solver, axis, &own);
    if (own.status == FEOSM_ERROR_INPUT)
        j->run->failure = feosm_string_copy(own.message, j->err);
    else if (own.status)
        *j->err = own;
    const feosm_solver_view after = feosm_solver_show(solver);
    j->run->sweeps += after.linear_sweeps - before.linear_sweeps;
    j->run->factorizations += after.factorizations - before.factorizations;
}

static unsigned all_axes(const feosm_workspace *workspace)
{
    return feosm_cell_axes(workspace->setup, workspace->model->mesh->dimension, &(feosm_error){0});
}

unsigned feosm_unit_cell_own_axes(const feosm_workspace *workspace)
{
    unsigned axes = all_axes(workspace);
    return feosm_setup_is_periodic(workspace->setup) ? axes : axes & -axes;
}

static void solve_axes(job *j, const feosm_workspace *workspace)
{
    const unsigned axes = feosm_unit_cell_own_axes(workspace);
    const feosm_solver_view view = feosm_solver_show(workspace->solver);
    feosm_responses_impose(&(feosm_responses){0}, workspace->solver, j->err);
    for (int axis = 0; axis < 3 && !j->err->status && !j->run->failure; axis++)
        if (axes >> axis & 1) solve_axis(j, workspace->solver, axis);
    if (!j->err->status && !j->run->failure)
        feosm_responses_measure(j->workspace->responses.axis, &view, axes, j->cell.k);
}

/* Other plates fix other unknowns, so they need a model and a factor of their own. */
static void solve_between_plates(job *j, int axis)
{
    typedef struct {
        feosm_workspace workspace; /* first, so that freeing it frees both */
        feosm_setup setup;
    } turn;
    feosm_workspace *own = j->workspace;
    turn *turned = FEOSM_NEW(turn, 1, j->err);
    if (!turned) return;
    own->turned[axis] = &turned->workspace;
    turned->setup = *own->setup;
    turned->setup.homogenization.axes = 1U << axis;
    if (!own->estimated) feosm_solver_drop_factors(own->solver);
    feosm_workspace_derive(&turned->workspace, own, own->model->mesh);
    if (!feosm_workspace_set(&turned->workspace, &turned->setup, j->err))
        solve_axes(j, &turned->workspace);
    if (!own->estimated) feosm_workspace_clear(&turned->workspace);
}

feosm_status feosm_unit_cell_list(const feosm_workspace *workspace, const feosm_solver_view *view,
                                  feosm_cell *cell, feosm_run *run, feosm_error *err)
{
    cell->axes = all_axes(workspace);
    double *phases = feosm_phases_measure(view, cell, err);
    if (!err->status)
        feosm_cell_list(cell, workspace->setup, &workspace->messages.options, feosm_run_table(run),
                        err);
    feosm_free(phases);
    return err->status;
}

feosm_status feosm_unit_cell_solve(feosm_workspace *workspace, feosm_run *run, feosm_error *err)
{
    double start = feosm_clock();
    job j = {workspace, run, .err = err};
    for (int k = 0; k < 9; k++)
        j.cell.k[k / 3][k % 3] = NAN;
    const unsigned others = all_axes(workspace) & ~feosm_unit_cell_own_axes(workspace);
    feosm_responses_release(&workspace->responses);
    solve_axes(&j, workspace);
    for (int axis = 0; axis < 3 && !err->status; axis++)
        if (others >> axis & 1) solve_between_plates(&j, axis);
    if (err->status) return err->status;

    const feosm_solver_view view = feosm_solver_show(workspace->solver);
    run->converged = !run->failure;
    run->subdomains = view.n_subdomains;
    run->linear = view.linear;
    run->predicted_factor = run->observed_factor = NAN;
    run->seconds.sweeps += feosm_clock() - start;
    if (feosm_unit_cell_list(workspace, &view, &j.cell, run, err)) return err->status;
    return feosm_responses_impose(&workspace->responses, workspace->solver, err);
}
