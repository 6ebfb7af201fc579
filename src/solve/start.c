#include "solve/start.h"

#include "base/machine.h"
#include "schwarz/iterate.h"
#include "solve/convergence.h"
#include "solve/guess.h"

#include <string.h>

/* Sets the level of each body that has fixed temperatures, halfway between their extremes. */
static feosm_status fix_levels(feosm_solver *solver, feosm_error *err)
{
    const feosm_model *model = solver->op->model;
    const feosm_prescribed *prescribed = &solver->op->prescribed;
    double *low = solver->schwarz.solution.level, *high = FEOSM_NEW(double, model->n_bodies, err);
    if (!high) return err->status;
    for (feosm_index body = 0; body < model->n_bodies; body++) {
        low[body] = INFINITY;
        high[body] = -INFINITY;
    }
    for (size_t i = 0; i < prescribed->count; i++) {
        feosm_index body = model->body[prescribed->nodes[i].dof];
        low[body] = fmin(low[body], prescribed->nodes[i].T);
        high[body] = fmax(high[body], prescribed->nodes[i].T);
    }
    for (feosm_index body = 0; body < model->n_bodies; body++)
        low[body] = solver->schwarz.dd.floating[body] ? (prescribed->low + prescribed->high) / 2
                                                      : (low[body] + high[body]) / 2;
    feosm_free(high);
    return FEOSM_OK;
}

/* Makes the iterate from temperatures that stand in the solution's u. */
static void take_temperatures(feosm_solver *solver)
{
    const feosm_model *model = solver->op->model;
    const feosm_physics *physics = solver->op->physics;
    feosm_solution *solution = &solver->schwarz.solution;
    feosm_interval reach =
        physics->nonlinear ? physics->reach : (feosm_interval){-INFINITY, INFINITY};
    for (feosm_index dof = 0, body = 0; body < model->n_bodies; dof++) {
        if (model->body[dof] != body) continue;
        if (solver->schwarz.dd.floating[body])
            solution->level[body] = feosm_clamp(solution->u[dof], reach);
        body++;
    }
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        solution->u[dof] = feosm_clamp(solution->u[dof], reach) - solution->level[model->body[dof]];
    feosm_operator_fix(solver->op, solution);
    feosm_schwarz_scatter(&solver->schwarz, true);
}

static void clear_fluxes(feosm_interface *interface)
{
    memset(interface->q, 0, (size_t)interface->n_traces * sizeof *interface->q);
}

static feosm_status start_cold(feosm_solver *solver, feosm_error *err)
{
    feosm_solution *solution = &solver->schwarz.solution;
    memset(solution->u, 0, (size_t)solver->op->model->dofs.count * sizeof *solution->u);
    clear_fluxes(&solver->schwarz.dd.interface);
    feosm_operator_fix(solver->op, solution);
    feosm_schwarz_scatter(&solver->schwarz, true);
    return feosm_guess_levels(&solver->schwarz, err) ? err->status
                                                     : feosm_guess_faces(&solver->schwarz, err);
}

feosm_status feosm_start(feosm_solver *solver, const feosm_history *history, double position,
                         bool *tuned, feosm_error *err)
{
    feosm_interface *interface = &solver->schwarz.dd.interface;
    *tuned = !history || history->count == 0 ||
             history->n_T != (size_t)solver->op->model->dofs.count ||
             history->n_q != (size_t)interface->n_traces || feosm_solver_is_idle(solver);
    solver->range = (feosm_interval){solver->op->prescribed.low, solver->op->prescribed.high};
    if (fix_levels(solver, err) || (*tuned && start_cold(solver, err))) return err->status;
    if (!*tuned) {
        if (feosm_history_extrapolate(history, position, solver->op->ranks,
                                      solver->schwarz.solution.u, interface->q, err))
            return err->status;
        take_temperatures(solver);
    }
    if (solver->op->physics->setup->solver.start != FEOSM_START_RANDOM) return FEOSM_OK;
    return feosm_guess_at_random(&solver->schwarz, err);
}

feosm_status feosm_start_at_rest(feosm_solver *solver, feosm_error *err)
{
    const double *T_old = solver->op->physics->step.T_old;
    if (fix_levels(solver, err)) return err->status;
    for (feosm_index dof = 0; dof < solver->op->model->dofs.count; dof++)
        solver->schwarz.solution.u[dof] = T_old ? T_old[dof] : solver->op->prescribed.low;
    clear_fluxes(&solver->schwarz.dd.interface);
    take_temperatures(solver);
    feosm_solver_measure(solver, err);
    return err->status;
}
