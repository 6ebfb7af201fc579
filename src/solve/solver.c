#include "solve/solver.h"

#include "base/machine.h"
#include "model/unknowns.h"
#include "schwarz/factor.h"
#include "schwarz/iterate.h"
#include "schwarz/tangent.h"
#include "solve/failure.h"
#include "solve/newton.h"
#include "solve/physical.h"
#include "solve/start.h"
#include "solve/sweeps.h"

#include <string.h>

/* The acceleration remembers fewer sweeps on a model of more unknowns than this. */
enum { LARGE = 200000, DEPTH_IF_SMALL = 40, DEPTH_IF_LARGE = 16 };

feosm_status feosm_solver_create(feosm_physics *physics, const feosm_options *options,
                                 int n_systems, feosm_solver **out, feosm_error *err)
{
    feosm_solver *solver = *out = FEOSM_NEW(feosm_solver, 1, err);
    if (!solver) return err->status;
    solver->options = options;
    solver->made_for = physics->setup->solver;
    if (!feosm_operator_begin(physics, options->ranks, &solver->op, err) &&
        !feosm_schwarz_create(solver->op, n_systems, options, &solver->schwarz, err))
        solver->before = FEOSM_NEW(double, solver->schwarz.dd.n, err);
    if (!err->status && solver->made_for.acceleration != FEOSM_ACCELERATE_NONE)
        feosm_anderson_create(solver->schwarz.dd.n, solver->op->patches.n_nodes,
                              feosm_unknowns_count(physics->model) > LARGE ? DEPTH_IF_LARGE
                                                                           : DEPTH_IF_SMALL,
                              options->ranks, &solver->anderson, err);
    if (err->status) {
        feosm_solver_destroy(solver);
        *out = NULL;
    }
    return err->status;
}

void feosm_solver_destroy(feosm_solver *solver)
{
    if (!solver) return;
    feosm_anderson_destroy(solver->anderson);
    feosm_schwarz_release(&solver->schwarz);
    feosm_operator_destroy(solver->op);
    feosm_free(solver->before);
    feosm_free(solver);
}

bool feosm_solver_fits(const feosm_solver *solver, const feosm_solver_settings *settings)
{
    const feosm_solver_settings *own = &solver->made_for;
    return own->method == settings->method && own->subdomains == settings->subdomains &&
           own->linear == settings->linear && own->order == settings->order &&
           own->acceleration == settings->acceleration &&
           feosm_layout_may_merge(own) == feosm_layout_may_merge(settings);
}

static void check_given_p(const feosm_solver *solver, const feosm_solver_settings *settings)
{
    if (settings->transmission != FEOSM_STANDARD || settings->parameter != FEOSM_P_GIVEN) return;
    const feosm_interface *interface = &solver->schwarz.dd.interface;
    double Rc = 0;
    for (size_t l = 0; l < interface->model->links.count; l++)
        if (interface->states[l].end - interface->states[l].first > 1)
            Rc = fmax(Rc, interface->resistance[l]);
    if (settings->p * Rc >= 2)
        feosm_tell(solver->options, FEOSM_WARNING,
                   "%s: the standard condition is sure to converge only for p < 2/Rc = %g, but p = "
                   "%g; lower it, or use transmission = \"scaled\"",
                   settings->where, 2 / Rc, settings->p);
}

feosm_status feosm_solver_prepare(feosm_solver *solver, feosm_physics *physics, bool new_run,
                                  feosm_error *err)
{
    feosm_index *assembly = NULL, n_assemblies = 0;
    if (new_run)
        feosm_model_find_assemblies(physics->model, physics->setup, &assembly, &n_assemblies, err);
    feosm_free(assembly);
    solver->new_run |= new_run;
    solver->responded = false;
    if (!err->status &&
        !feosm_operator_prepare(solver->op, physics, new_run, solver->options, err) &&
        !feosm_schwarz_prepare(&solver->schwarz, new_run, err) && new_run)
        check_given_p(solver, &physics->setup->solver);
    return err->status;
}

feosm_status feosm_solver_impose(feosm_solver *solver, const double *T, feosm_error *err)
{
    feosm_schwarz *schwarz = &solver->schwarz;
    feosm_interface *interface = &schwarz->dd.interface;
    feosm_physics *physics = solver->op->physics;
    feosm_interval range = {T[0], T[0]};
    solver->responded = false;
    for (feosm_index dof = 0; dof < physics->model->dofs.count; dof++) {
        schwarz->solution.u[dof] = T[dof];
        range = (feosm_interval){fmin(range.low, T[dof]), fmax(range.high, T[dof])};
    }
    if (feosm_unknowns_widen(physics->model, &range, 1, err)) return err->status;
    if (physics->setup->time.transient) feosm_physics_reach(physics, range);
    memset(schwarz->solution.level, 0, (size_t)physics->model->n_bodies * sizeof(double));
    feosm_schwarz_scatter(schwarz, true);

    /* No step needs a contact's law at time 0, so it need not be valid then. */
    double time = physics->step.time;
    physics->step.time = 0;
    if (feosm_schwarz_prepare(schwarz, false, &(feosm_error){0})) {
        physics->step.time = time;
        feosm_schwarz_prepare(schwarz, false, err);
    }
    if (!err->status && !feosm_schwarz_observe(schwarz, err)) feosm_schwarz_tune(schwarz, err);
    physics->step.time = time;
    for (feosm_index i = 0; i < interface->n_traces; i++) {
        double Rc = interface->resistance[interface->traces[i].link];
        interface->q[i] =
            Rc > 0 ? feosm_interface_gap(interface, interface->traces[i].link) / Rc : 0;
    }
    if (!err->status) solver->flows = feosm_schwarz_collect(schwarz, err);
    /* A jump across a small resistance is gone at once, so its flux would be a poor start. */
    memset(interface->q, 0, (size_t)interface->n_traces * sizeof(double));
    feosm_error_clear(&physics->fault);
    return err->status ? err->status : feosm_schwarz_prepare(schwarz, false, err);
}

/* A sweep freezes each resistance, so sweeps from rest close a contact only once its heat does. In
 * pseudo-time the nodes of a switch would snap shut one by one, in hundreds of steps. */
static feosm_doubt find_doubt(feosm_iteration *iteration, feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    bool *converged = &iteration->outcome->converged, astray = false;
    feosm_doubt doubt = *converged ? feosm_solution_doubt(solver, err) : FEOSM_NO_DOUBT;
    if (doubt != FEOSM_MAY_STAY_OPEN) return doubt;
    *converged = false;
    if (feosm_start_at_rest(solver, err) || feosm_sweeps_run(iteration, false, &astray, err) ||
        !*converged)
        return doubt;
    doubt = feosm_solution_doubt(solver, err);
    return doubt == FEOSM_MAY_STAY_OPEN ? FEOSM_NO_DOUBT : doubt;
}

/* The paper's sweeps; Newton's method if they stall; and pseudo-time if that fails too, or if the
 * root that they found may not be the state that the part reaches. */
static feosm_status iterate(feosm_iteration *iteration, bool tuned, feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    feosm_outcome *outcome = iteration->outcome;
    bool astray = false;
    if (feosm_sweeps_run(iteration, tuned, &astray, err)) return err->status;
    if (!isfinite(iteration->changes[0]) && !solver->op->physics->nonlinear && outcome->sweeps == 1)
        return FEOSM_BAD_INPUT(
            err,
            "%s: the equations are singular or overflow; look for a value with a "
            "wrong exponent, and check mesh.scale",
            solver->op->physics->setup->file);
    if (!feosm_iteration_has_ended(iteration) && solver->anderson &&
        ((astray && feosm_start_at_rest(solver, err)) || feosm_newton_run(iteration, err)))
        return err->status;
    feosm_doubt doubt = find_doubt(iteration, err);
    if (doubt) outcome->converged = false;
    if (err->status || feosm_iteration_has_ended(iteration) ||
        !(doubt || (solver->anderson && solver->op->physics->nonlinear)))
        return err->status;
    return feosm_start_at_rest(solver, err) ? err->status : feosm_pseudo_time_run(iteration, err);
}

static int count_factorizations(const feosm_decomposition *dd)
{
    int count = 0;
    for (int s = 0; s < dd->layout.count; s++)
        count += dd->subdomains[s].factor.count;
    return count;
}

feosm_status feosm_solver_solve(feosm_solver *solver, const feosm_history *history, double position,
                                const feosm_watcher *watcher, feosm_outcome *outcome,
                                feosm_error *err)
{
    feosm_schwarz *schwarz = &solver->schwarz;
    const feosm_solver_settings *settings = &solver->op->physics->setup->solver;
    feosm_iteration iteration = {solver, settings, watcher, outcome,
                                 .balance = {.least_residual = INFINITY, .least_change = INFINITY}};
    solver->responded = false;
    *outcome = (feosm_outcome){.factorizations = -count_factorizations(&schwarz->dd)};
    schwarz->factor_seconds = 0;
    feosm_schwarz_choose_solves(schwarz, settings->linearization == FEOSM_PICARD
                                             ? FEOSM_PICARD_SWEEPS
                                         : solver->anderson ? FEOSM_LINEAR_SWEEPS
                                                            : FEOSM_PLAIN_SWEEPS);
    bool tuned = false;
    if (feosm_start(solver, history, position, &tuned, err) || iterate(&iteration, tuned, err))
        return err->status;
    if (outcome->converged && feosm_iterate_is_too_cold(solver)) {
        outcome->converged = false;
        iteration.too_cold = true;
    }
    if (!outcome->converged) solver->flows = feosm_schwarz_collect(schwarz, err);

    double made = outcome->factorizations + count_factorizations(&schwarz->dd);
    feosm_ranks_max(solver->op->ranks, &made, 1, err);
    outcome->factorizations = (int)made;
    outcome->factor_seconds = schwarz->factor_seconds;
    outcome->predicted_factor = feosm_transmission_predict(&schwarz->dd.interface);
    if (settings->order == FEOSM_PARALLEL)
        outcome->predicted_factor = sqrt(outcome->predicted_factor);
    outcome->observed_factor = outcome->sweeps > 2 ? pow(iteration.changes[0] / iteration.second,
                                                         1.0 / (outcome->sweeps - 2))
                                                   : NAN;
    return err->status ? err->status : feosm_iteration_explain(&iteration, err);
}

feosm_status feosm_solver_remember(const feosm_solver *solver, feosm_history *history,
                                   double position, feosm_error *err)
{
    const feosm_model *model = solver->op->model;
    const feosm_interface *interface = &solver->schwarz.dd.interface;
    feosm_history_entry *entry = feosm_history_add(history, position, (size_t)model->dofs.count,
                                                   (size_t)interface->n_traces, err);
    if (!entry) return err->status;
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        entry->T[dof] = feosm_solution_T(&solver->schwarz.solution, model, dof);
    memcpy(entry->q, interface->q, history->n_q * sizeof *entry->q);
    return FEOSM_OK;
}

/* For an answer this rough, a subdomain needs only one cycle of multigrid in a sweep. */
static const double ROUGH_ANSWER = 0.01;

feosm_status feosm_solver_respond(feosm_solver *solver, double shift, const double *heat,
                                  const double *misfit, double reduction, double *dT, double *dq,
                                  feosm_error *err)
{
    feosm_schwarz *schwarz = &solver->schwarz;
    feosm_physics *physics = solver->op->physics;
    feosm_tangent tangent;
    double *step = FEOSM_UNSET(double, schwarz->dd.n, err), reached = INFINITY;
    physics->shift = shift;
    feosm_schwarz_scatter(schwarz, true);
    feosm_schwarz_choose_solves(schwarz, FEOSM_LINEAR_SWEEPS);
    if (reduction >= ROUGH_ANSWER) schwarz->dd.reduction = 1;
    if (!feosm_tangent_create(schwarz, &tangent, err) &&
        feosm_tangent_freeze(&tangent, !solver->responded, err) &&
        !feosm_tangent_take_assembled(&tangent, heat, misfit, err) &&
        !feosm_tangent_precondition(&tangent, solver->before, err))
        reached = reduction >= 1 ? 1
                                 : feosm_gmres(&tangent.map, solver->before, reduction,
                                               2 * physics->setup->solver.max_sweeps, step, err);
    if (!err->status && !(reached <= reduction))
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: the linearised equations could be solved only to %.1e; raise "
                        "solver.max_sweeps, or try solver.method = \"monolithic\"",
                        physics->setup->solver.where, reached);
    if (!err->status)
        feosm_tangent_assemble(&tangent, reduction < 1 ? step : solver->before, dT, dq, err);
    solver->responded = !err->status;
    physics->shift = 0;
    feosm_tangent_release(&tangent);
    feosm_free(step);
    return err->status;
}

void feosm_solver_take_orderings(feosm_solver *solver, feosm_solver *other)
{
    const feosm_decomposition *own = &solver->schwarz.dd, *its = &other->schwarz.dd;
    const size_t n_cells = (size_t)solver->op->model->mesh->cells.count;
    if (solver->op->ranks || own->layout.count != its->layout.count ||
        memcmp(own->layout.held, its->layout.held, n_cells * sizeof *own->layout.held) != 0)
        return;
    for (int s = 0; s < own->layout.count; s++)
        feosm_factor_take(&own->subdomains[s].factor, &its->subdomains[s].factor);
}

void feosm_solver_drop_factors(feosm_solver *solver)
{
    for (int s = 0; s < solver->schwarz.dd.layout.count; s++)
        feosm_factor_release(&solver->schwarz.dd.subdomains[s].factor);
}

feosm_solver_view feosm_solver_show(const feosm_solver *solver)
{
    const feosm_schwarz *schwarz = &solver->schwarz;
    return (feosm_solver_view){.n_subdomains = schwarz->dd.layout.count,
                               .factorizations = count_factorizations(&schwarz->dd),
                               .linear_sweeps = schwarz->linear_sweeps,
                               .method =
                                   solver->made_for.method == FEOSM_OSM ? "osm" : "monolithic",
                               .linear = feosm_schwarz_linear_name(schwarz),
                               .subdomain = schwarz->dd.layout.held,
                               .solution = &schwarz->solution,
                               .flows = solver->flows,
                               .op = solver->op};
}
