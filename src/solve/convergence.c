#include "solve/convergence.h"

#include "base/machine.h"
#include "schwarz/iterate.h"

#include <float.h>
#include <string.h>

/* The imbalance allowed for each kelvin of tolerance, and its limits. */
static const double BALANCE_PER_KELVIN = 0.1;
static const feosm_interval BALANCES = {1e-11, 1e-3};
/* Disagreements at links are summed without their signs and largely cancel, so they count less. */
static const double WEIGHT_OF_DISAGREEMENT = 0.03;
/* Conduction's own rounding may leave this imbalance; a smaller change than this, in K, is none. */
static const double MOST_EXCUSED = 1e-5, LEAST_CHANGE = 1e-30;
enum { MOST_STALLS = 5 };

static double magnitude(const feosm_solver *solver)
{
    return fmax(fabs(solver->range.low), fabs(solver->range.high));
}

double feosm_solver_rounding(const feosm_solver *solver)
{
    return 1e3 * DBL_EPSILON * magnitude(solver);
}

/* Adds a patch to the largest change, and to the highest T and -T. */
static void measure_patch(const feosm_patch *patch, const double *before, double largest[3])
{
    const double *u = patch->T.u, *level = patch->T.level;
    double change = largest[0], high = largest[1], minus_low = largest[2];
#pragma omp parallel for reduction(max                                                             \
                                   : change, high,                                                 \
                                     minus_low) if (patch->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < patch->part->n_free; i++) {
        double step = fabs(u[i] - before[i]), T = level[i] + u[i];
        if (!(step <= change)) change = isnan(step) ? INFINITY : step;
        high = T > high ? T : high;
        minus_low = -T > minus_low ? -T : minus_low;
    }
    largest[0] = change;
    largest[1] = high;
    largest[2] = minus_low;
}

double feosm_solver_measure(feosm_solver *solver, feosm_error *err)
{
    const feosm_operator *op = solver->op;
    const feosm_decomposition *dd = &solver->schwarz.dd;
    double largest[3] = {0, op->prescribed.high, -op->prescribed.low};
    for (const feosm_subdomain *s = dd->subdomains; s < dd->subdomains + dd->layout.count; s++) {
        largest[0] = fmax(largest[0], s->held);
        measure_patch(s->patch, solver->before + s->patch->offset, largest);
    }
    const feosm_error *mistake = &op->physics->mistake;
    if (mistake->status) feosm_error_set(err, mistake->status, "%s", mistake->message);
    if (feosm_ranks_max(op->ranks, largest, 3, err)) return INFINITY;
    solver->range = (feosm_interval){-largest[2], largest[1]};
    if (op->physics->nonlinear)
        feosm_physics_expect(op->physics, solver->range.low, solver->range.high, err);
    return largest[0];
}

/* The heat that the solution leaves unbalanced, over its largest flow. */
static double find_imbalance(const feosm_solver *solver)
{
    const feosm_interface *interface = &solver->schwarz.dd.interface;
    double disagreement = solver->flows->left_over;
    for (feosm_index i = 0; i < interface->n_traces; i++)
        disagreement += interface->links.links[interface->traces[i].link].area *
                        fabs(feosm_interface_excess(interface, i));
    double relative = disagreement > 0 ? disagreement / solver->flows->largest : 0;
    return fmax(fabs(solver->flows->balance), WEIGHT_OF_DISAGREEMENT * relative);
}

/* The heat by which the rounding of T moves the loads and the storage, W. */
static double noise_of_loads(const feosm_solver *solver, feosm_error *err)
{
    const feosm_patches *patches = &solver->op->patches;
    double slope = 0;
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++) {
        feosm_loads_slope(p->part, solver->op->physics, p->T, feosm_patch_clear(p));
        for (feosm_index i = 0; i < p->part->n; i++)
            slope += p->work[i];
    }
    feosm_ranks_sum(patches->ranks, &slope, 1, err);
    return 0.05 * feosm_solver_rounding(solver) * slope;
}

/* Tiny changes may also be sweeps that crawl, so a large imbalance needs a cause in the rounding.
 */
static bool is_lost_in_rounding(const feosm_solver *solver, double change, double residual,
                                feosm_error *err)
{
    return change <= feosm_solver_rounding(solver) &&
           (residual <= MOST_EXCUSED || change <= LEAST_CHANGE ||
            residual * solver->flows->largest <= noise_of_loads(solver, err));
}

static bool check_balance(feosm_iteration *iteration, double change, feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    feosm_balance_check *check = &iteration->balance;
    double tolerance = iteration->settings->tolerance;
    solver->flows = feosm_schwarz_collect(&solver->schwarz, err);
    if (!solver->flows) return false;
    check->residual = find_imbalance(solver);
    check->excused = false;
    if (feosm_solver_is_idle(solver) ||
        check->residual <= feosm_clamp(BALANCE_PER_KELVIN * tolerance, BALANCES))
        return true;
    bool vanishes = magnitude(solver) <= tolerance;
    /* A step in time cannot be more exact than the temperatures that it starts from. */
    double negligible =
        solver->op->physics->step.T_old ? 1e-3 * feosm_solver_rounding(solver) : LEAST_CHANGE;
    check->stalls++;
    if (check->residual < 0.7 * check->least_residual) {
        check->least_residual = check->residual;
        check->stalls = 0;
    }
    if (change < 0.7 * check->least_change && change > negligible && !vanishes) {
        check->least_change = change;
        check->stalls = 0;
    }
    check->excused = check->stalls >= MOST_STALLS &&
                     (vanishes || is_lost_in_rounding(solver, change, check->residual, err));
    return check->excused;
}

static double region_error(const feosm_patch *patch, const feosm_nodal_weights *nodal,
                           const feosm_physics *physics)
{
    const feosm_law *exact = physics->properties[nodal->owner].given->exact;
    unsigned uses = feosm_law_uses(exact);
    double largest = 0;
#pragma omp parallel for reduction(max : largest) if (nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++) {
        feosm_index node = nodal->nodes[i];
        feosm_point at = feosm_part_point(patch->part, physics, uses, node, 0);
        largest = fmax(largest,
                       fabs(patch->T.level[node] - feosm_law_value(exact, &at) + patch->T.u[node]));
    }
    return largest;
}

/* The largest nodal error of a steady iterate against `exact`; NaN without that. */
static double exact_error(const feosm_operator *op, feosm_error *err)
{
    const feosm_physics *physics = op->physics;
    bool any = false;
    for (int r = 0; r < op->model->n_regions; r++)
        any = any || physics->properties[r].given->exact;
    if (!any || physics->setup->time.transient) return NAN;
    double error = 0;
    for (const feosm_patch *p = op->patches.patch; p < op->patches.patch + op->patches.count; p++)
        for (int r = 0; r < p->part->n_regions; r++)
            if (physics->properties[p->part->regions[r].owner].given->exact)
                error = fmax(error, region_error(p, &p->part->regions[r], physics));
    feosm_ranks_max(op->ranks, &error, 1, err);
    return error;
}

feosm_status feosm_iteration_note(feosm_iteration *iteration, double change, double distance,
                                  feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    feosm_outcome *outcome = iteration->outcome;
    double tolerance = iteration->settings->tolerance;
    memmove(iteration->changes + 1, iteration->changes, 3 * sizeof change);
    iteration->changes[0] = change;
    if (++outcome->sweeps == 2) iteration->second = change;
    outcome->distance = fmin(distance, fmax(change, tolerance));
    feosm_sweep_record record = {0, outcome->sweeps, change, NAN, exact_error(solver->op, err)};
    bool settled = change <= tolerance &&
                   (distance <= tolerance || change <= 0.05 * feosm_solver_rounding(solver));
    if (!err->status && (settled || feosm_iteration_has_ended(iteration))) {
        outcome->converged = check_balance(iteration, change, err) && settled;
        record.residual = iteration->balance.residual;
        if (!err->status && !feosm_iteration_has_ended(iteration))
            feosm_schwarz_relevel(&solver->schwarz);
    }
    return err->status ? err->status
                       : iteration->watcher->sweep(iteration->watcher->context, record, err);
}
