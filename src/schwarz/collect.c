/* Moves temperatures between the subdomains and the solution over the whole model. */
#include "schwarz/state.h"

#include "base/machine.h"
#include "schwarz/ties.h"

#include <string.h>

void feosm_solver_scatter(feosm_solver *solver, bool with_u)
{
    const feosm_solution *solution = &solver->solution;
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_part *part = solver->subdomains[s].part;
        feosm_temperature T = solver->subdomains[s].T;
#pragma omp parallel for if (part->n > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < part->n; i++) {
            double level = solution->level[solver->model->body[part->dof[i]]];
            T.u[i] = with_u ? solution->u[part->dof[i]] : T.u[i] - (level - T.level[i]);
            T.level[i] = level;
        }
    }
    feosm_interface_rebase(&solver->interface, solution);
}

void feosm_solver_relevel(feosm_solver *solver)
{
    const feosm_model *model = solver->model;
    if (!solver->setting.any_floating) return;
    /* Bodies are numbered in the order of their first unknowns. */
    for (feosm_index dof = 0, body = 0; body < model->n_bodies; dof++) {
        if (model->body[dof] != body) continue;
        if (solver->floating[body]) solver->solution.level[body] += solver->solution.u[dof];
        body++;
    }
    feosm_solver_scatter(solver, false);
}

/* Until all ranks have added theirs, T_mean holds an integral and T_min its negative. */
static void add_region(const feosm_nodal_weights *nodal, feosm_temperature T,
                       feosm_solution *solution)
{
    double sum = 0, low = INFINITY, high = -INFINITY;
    for (feosm_index i = 0; i < nodal->count; i++) {
        double value = T.level[nodal->nodes[i]] + T.u[nodal->nodes[i]];
        sum += nodal->measure[i] * value;
        low = value < low ? value : low;
        high = value > high ? value : high;
    }
    solution->T_mean[nodal->owner] += sum;
    solution->T_min[nodal->owner] = fmax(solution->T_min[nodal->owner], -low);
    solution->T_max[nodal->owner] = fmax(solution->T_max[nodal->owner], high);
}

feosm_status feosm_solver_measure_regions(feosm_solver *solver, feosm_error *err)
{
    feosm_solution *solution = &solver->solution;
    int n = solver->model->n_regions;
    for (int r = 0; r < n; r++) {
        solution->T_mean[r] = 0;
        solution->T_min[r] = solution->T_max[r] = -INFINITY;
    }
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_subdomain *subdomain = &solver->subdomains[s];
        for (int r = 0; r < subdomain->part->n_regions; r++)
            add_region(&subdomain->part->regions[r], subdomain->T, solution);
    }
    feosm_ranks_sum(solver->setting.ranks, solution->T_mean, n, err);
    feosm_ranks_max(solver->setting.ranks, solution->T_min, n, err);
    feosm_ranks_max(solver->setting.ranks, solution->T_max, n, err);
    for (int r = 0; r < n; r++) {
        solution->T_min[r] = -solution->T_min[r];
        solution->T_mean[r] = fmin(
            fmax(solution->T_mean[r] / solver->measure[r], solution->T_min[r]), solution->T_max[r]);
    }
    return err->status;
}

static feosm_status collect_temperatures(feosm_solver *solver, feosm_error *err)
{
    double *u = solver->solution.u;
    feosm_index count = solver->model->dofs.count;
    for (feosm_index dof = 0; solver->setting.ranks && dof < count; dof++)
        u[dof] = -INFINITY;
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_subdomain *subdomain = &solver->subdomains[s];
#pragma omp parallel for if (subdomain->part->n > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < subdomain->part->n; i++)
            u[subdomain->part->dof[i]] = subdomain->T.u[i];
    }
    return feosm_ranks_max(solver->setting.ranks, u, (size_t)count, err);
}

/* Of an unknown's copies, takes that in the best conductor, where a difference costs most heat. */
static void collect_ties(feosm_solver *solver)
{
    const feosm_interface *interface = &solver->interface;
    for (feosm_index i = 0; i < interface->n_parties; i++) {
        const feosm_party *party = &interface->parties[i];
        if (interface->links.links[party->link].owner != FEOSM_TIE || party->weight[0] == 0)
            continue;
        const feosm_term *term = feosm_interface_term(interface, interface->start[i]);
        feosm_index dof = solver->model->dofs.of_corner[term->corner];
        solver->solution.u[dof] = interface->face[i][0];
        solver->solution.tie_p[dof] = interface->joints[party->link].p;
    }
}

static feosm_status collect_loads(feosm_solver *solver, feosm_error *err)
{
    feosm_tally *tally = &solver->solution.tally;
    size_t count = feosm_tally_length(solver->model);
    memset(tally->source, 0, count * sizeof(feosm_flow));
    for (int s = 0; s < solver->layout.count; s++)
        feosm_loads_inflow(solver->subdomains[s].part, solver->setting.physics,
                           solver->subdomains[s].T, NULL, tally);
    return feosm_ranks_sum(solver->setting.ranks, (double *)tally->source, 2 * count, err);
}

feosm_status feosm_solver_collect(feosm_solver *solver, feosm_error *err)
{
    feosm_solution *solution = &solver->solution;
    if (feosm_solver_observe(solver, err) || collect_temperatures(solver, err) ||
        feosm_solver_measure_regions(solver, err) || collect_loads(solver, err))
        return err->status;
    feosm_transmission_tune(&solver->interface, solver->setting.physics, &solver->tuning);
    feosm_interface_agree(&solver->interface);
    collect_ties(solver);
    for (size_t l = 0; l < solver->model->links.count; l++) {
        solution->q[l] = solver->interface.flux[l];
        solution->resistance[l] = solver->interface.resistance[l];
        solution->p[l] = solver->interface.joints[l].p;
    }
    solver->flows = feosm_heat_flows_compute(solver->heat_flows, solver->setting.physics, solution);
    return FEOSM_OK;
}
