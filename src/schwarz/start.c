/* The state from which the sweeps begin: from earlier solutions, or from the case alone. */
#include "schwarz/state.h"

#include "base/machine.h"
#include "schwarz/guess.h"

#include <string.h>

/* Extrapolation that would magnify errors more than this falls back to a lower order. */
static const double MOST_MAGNIFICATION = 8;

/* Sets the level of each body that has fixed temperatures, halfway between their extremes. */
static feosm_status fix_levels(feosm_solver *solver, feosm_error *err)
{
    const feosm_model *model = solver->model;
    const feosm_prescribed *prescribed = &solver->prescribed;
    double *low = solver->solution.level, *high = FEOSM_NEW(double, model->n_bodies, err);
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
        low[body] = solver->floating[body] ? (prescribed->low + prescribed->high) / 2
                                           : (low[body] + high[body]) / 2;
    feosm_free(high);
    return FEOSM_OK;
}

static void fix_nodes(feosm_solver *solver)
{
    feosm_solution *solution = &solver->solution;
    for (size_t i = 0; i < solver->prescribed.count; i++) {
        const feosm_fixed_node *node = &solver->prescribed.nodes[i];
        solution->u[node->dof] = node->T - solution->level[solver->model->body[node->dof]];
    }
}

/* Lagrange's weights for the newest memories. Returns how many of them take part. */
static int extrapolation_weights(const feosm_solver *solver, double position, double *weights)
{
    const feosm_memory *memories = solver->memories;
    for (int n = solver->n_memories; n > 1; n--) {
        double magnification = 0;
        for (int a = 0; a < n; a++) {
            weights[a] = 1;
            for (int b = 0; b < n; b++)
                if (b != a)
                    weights[a] *= (position - memories[b].position) /
                                  (memories[a].position - memories[b].position);
            magnification += fabs(weights[a]);
        }
        if (magnification <= MOST_MAGNIFICATION) return n;
    }
    return 1;
}

static void extrapolate(feosm_solver *solver, double position)
{
    const feosm_model *model = solver->model;
    const feosm_memory *memories = solver->memories;
    feosm_solution *solution = &solver->solution;
    feosm_trust trust = solver->setting.trust;
    if (!solver->setting.physics->nonlinear) trust = (feosm_trust){-INFINITY, INFINITY};
    double weights[FEOSM_MEMORIES] = {0};
    int n = extrapolation_weights(solver, position, weights);
    for (feosm_index dof = 0, body = 0; body < model->n_bodies; dof++) {
        if (model->body[dof] != body) continue;
        if (solver->floating[body]) solution->level[body] = memories[0].T[dof];
        body++;
    }
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < model->dofs.count; dof++) {
        double T = memories[0].T[dof];
        for (int k = 1; k < n; k++)
            T += weights[k] * (memories[k].T[dof] - memories[0].T[dof]);
        T = T < trust.low ? trust.low : T > trust.high ? trust.high : T;
        solution->u[dof] = T - solution->level[model->body[dof]];
    }
    for (feosm_index i = 0; i < solver->interface.n_parties; i++) {
        solver->interface.q[i] = memories[0].q[i];
        for (int k = 1; k < n; k++)
            solver->interface.q[i] += weights[k] * (memories[k].q[i] - memories[0].q[i]);
    }
}

static void widen_range(feosm_solver *solver, double T)
{
    solver->low = fmin(solver->low, T);
    solver->high = fmax(solver->high, T);
}

static feosm_status start_warm(feosm_solver *solver, double position, feosm_error *err)
{
    widen_range(solver, solver->prescribed.low);
    widen_range(solver, solver->prescribed.high);
    if (feosm_solver_trust(solver, err)) return err->status;
    extrapolate(solver, position);
    fix_nodes(solver);
    feosm_solver_scatter(solver, true);
    return FEOSM_OK;
}

static feosm_status start_cold(feosm_solver *solver, feosm_error *err)
{
    memset(solver->solution.u, 0, (size_t)solver->model->dofs.count * sizeof(double));
    memset(solver->interface.q, 0, (size_t)solver->interface.n_parties * sizeof(double));
    fix_nodes(solver);
    feosm_solver_scatter(solver, true);
    if (feosm_guess_levels(solver, err)) return err->status;
    solver->low = solver->prescribed.low;
    solver->high = solver->prescribed.high;
    for (feosm_index body = 0; body < solver->model->n_bodies; body++)
        widen_range(solver, solver->solution.level[body]);
    return feosm_guess_faces(solver, err);
}

feosm_status feosm_solver_start(feosm_solver *solver, double position, bool *tuned,
                                feosm_error *err)
{
    *tuned = solver->n_memories == 0 || feosm_solver_is_idle(solver);
    if (fix_levels(solver, err) ||
        (*tuned ? start_cold(solver, err) : start_warm(solver, position, err)))
        return err->status;
    if (solver->tuning.settings->start != FEOSM_START_RANDOM) return FEOSM_OK;
    return feosm_guess_at_random(solver, err);
}

feosm_status feosm_solver_impose(feosm_solver *solver, const double *T, feosm_error *err)
{
    const feosm_model *model = solver->model;
    feosm_interface *interface = &solver->interface;
    feosm_physics *physics = solver->setting.physics;
    memset(solver->solution.level, 0, (size_t)model->n_bodies * sizeof(double));
    memcpy(solver->solution.u, T, (size_t)model->dofs.count * sizeof *T);
    feosm_solver_scatter(solver, true);
    solver->low = solver->high = T[0];
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        widen_range(solver, T[dof]);

    /* No step needs a contact's law at time 0, so it need not be valid then. */
    double time = physics->step.time;
    feosm_error invalid = {0};
    physics->step.time = 0;
    if (feosm_response_prepare(&solver->response, interface, physics, &invalid)) {
        physics->step.time = time;
        feosm_response_prepare(&solver->response, interface, physics, err);
    }
    if (!err->status && !feosm_solver_observe(solver, err)) feosm_solver_tune(solver, true, err);
    physics->step.time = time;
    for (feosm_index i = 0; i < interface->n_parties; i++) {
        feosm_index link = interface->parties[i].link;
        double Rc = interface->joints[link].robin.Rc;
        interface->q[i] = Rc > 0 ? feosm_interface_gap(interface, link, NULL) / Rc : 0;
    }
    feosm_solver_forget(solver);
    if (err->status || feosm_solver_collect(solver, err)) return err->status;
    /* A jump across a small resistance is gone at once, so its flux would be a poor start. */
    memset(interface->q, 0, (size_t)interface->n_parties * sizeof(double));
    feosm_error_clear(&physics->fault);
    return feosm_solver_remember(solver, 0, err);
}

feosm_status feosm_solver_remember(feosm_solver *solver, double position, feosm_error *err)
{
    const feosm_model *model = solver->model;
    feosm_memory *oldest =
        &solver->memories[solver->n_memories - (solver->n_memories == FEOSM_MEMORIES)];
    if (!oldest->T) oldest->T = FEOSM_NEW(double, model->dofs.count, err);
    if (!oldest->q) oldest->q = FEOSM_NEW(double, solver->interface.n_parties, err);
    if (err->status) return err->status;
    feosm_memory newest = {position, oldest->T, oldest->q};
    memmove(solver->memories + 1, solver->memories,
            (size_t)(oldest - solver->memories) * sizeof newest);
    solver->memories[0] = newest;
    solver->n_memories += solver->n_memories < FEOSM_MEMORIES;
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        newest.T[dof] = feosm_solution_T(&solver->solution, model, dof);
    memcpy(newest.q, solver->interface.q, (size_t)solver->interface.n_parties * sizeof *newest.q);
    return FEOSM_OK;
}

void feosm_solver_forget(feosm_solver *solver)
{
    solver->n_memories = 0;
}

const double *feosm_solver_recall(const feosm_solver *solver, int age)
{
    return age < solver->n_memories ? solver->memories[age].T : NULL;
}
