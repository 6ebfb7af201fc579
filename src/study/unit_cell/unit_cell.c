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

/* The columns of all axes that one solver's boundaries serve. */
static void solve_axes(job *j, feosm_solver *solver, unsigned axes)
{
    const feosm_response *responses = j->workspace->responses.axis;
    feosm_responses_impose(&(feosm_responses){0}, solver, j->err);
    for (int axis = 0; axis < 3 && !j->err->status && !j->run->failure; axis++)
        if (axes >> axis & 1) solve_axis(j, solver, axis);
    for (int k = 0; k < 9 && !j->err->status; k++) {
        int row = k / 3, column = k % 3;
        if (!(axes >> column & 1) || row >= j->run->dimension) continue;
        j->cell.k[row][column] =
            j->run->failure ? NAN
                            : feosm_response_conductivity(&responses[column], solver, row, column,
                                                          axes >> row & 1 ? &responses[row] : NULL);
    }
}

/* Other plates fix other unknowns, so they need a model and a factor of their own. */
static void solve_between_plates(job *j, int axis)
{
    feosm_setup setup = *j->workspace->setup;
    feosm_workspace turned;
    setup.homogenization.axes = 1U << axis;
    feosm_solver_drop_factors(j->workspace->solver);
    feosm_workspace_derive(&turned, j->workspace, j->workspace->model->mesh);
    if (!feosm_workspace_set(&turned, &setup, j->err)) solve_axes(j, turned.solver, 1U << axis);
    feosm_workspace_clear(&turned);
}

feosm_status feosm_unit_cell_solve(feosm_workspace *workspace, feosm_run *run, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    double start = feosm_clock();
    job j = {workspace, run, {.axes = feosm_cell_axes(setup, run->dimension, err)}, err};
    unsigned own = feosm_setup_is_periodic(setup) ? j.cell.axes : j.cell.axes & -j.cell.axes;
    feosm_responses_release(&workspace->responses);
    if (!err->status) solve_axes(&j, workspace->solver, own);
    for (int axis = 0; axis < 3 && !err->status; axis++)
        if ((j.cell.axes & ~own) >> axis & 1) solve_between_plates(&j, axis);
    if (err->status) return err->status;

    const feosm_solver_view view = feosm_solver_show(workspace->solver);
    run->converged = !run->failure;
    run->subdomains = view.n_subdomains;
    run->linear = view.linear;
    run->predicted_factor = run->observed_factor = NAN;
    run->seconds.sweeps += feosm_clock() - start;
    double *phases = feosm_phases_measure(&view, &j.cell, err);
    if (!err->status)
        feosm_cell_list(&j.cell, setup, &workspace->messages.options, feosm_run_table(run), err);
    feosm_free(phases);
    return err->status ? err->status
                       : feosm_responses_impose(&workspace->responses, workspace->solver, err);
}
