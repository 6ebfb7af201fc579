#include "schwarz/verdict.h"

#include "base/machine.h"
#include "schwarz/state.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

/* The imbalance allowed for each kelvin of tolerance, and its limits. */
static const double BALANCE_PER_KELVIN = 0.1, LEAST_BALANCE = 1e-11, MOST_BALANCE = 1e-3;
/* Disagreements at links are summed without their signs and largely cancel, so they count less. */
static const double WEIGHT_OF_DISAGREEMENT = 0.03;
/* Conduction's own rounding may leave this imbalance; a smaller change than this, in K, is none. */
static const double MOST_EXCUSED = 1e-5, LEAST_CHANGE = 1e-30;
enum { MOST_STALLS = 5 };

static double rounding_of(const feosm_solver *solver)
{
    return 1e3 * DBL_EPSILON * fmax(fabs(solver->low), fabs(solver->high));
}

bool feosm_solver_is_settled(const feosm_solver *solver, double change, double distance)
{
    double tolerance = solver->setting.tolerance;
    return change <= tolerance && (distance <= tolerance || change <= 0.05 * rounding_of(solver));
}

static double sum_disagreement(const feosm_interface *interface)
{
    double sum = 0;
    for (feosm_index i = 0; i < interface->n_parties; i++) {
        feosm_index link = interface->parties[i].link;
        sum += interface->links.links[link].area * fabs(feosm_interface_excess(interface, i));
    }
    return sum;
}

/* The heat by which the rounding of T moves the loads and the storage, W. */
static double noise_of_loads(const feosm_solver *solver, feosm_error *err)
{
    double slope = 0;
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_subdomain *subdomain = &solver->subdomains[s];
        memset(subdomain->work, 0, (size_t)subdomain->part->n * sizeof *subdomain->work);
        feosm_loads_slope(subdomain->part, solver->setting.physics, subdomain->T, subdomain->work);
        for (feosm_index i = 0; i < subdomain->part->n; i++)
            slope += subdomain->work[i];
    }
    feosm_ranks_sum(solver->setting.ranks, &slope, 1, err);
    return 0.05 * rounding_of(solver) * slope;
}

/* Tiny changes may also be sweeps that crawl, so a large imbalance needs a cause in the rounding.
 */
static bool is_lost_in_rounding(const feosm_solver *solver, double change, double residual,
                                feosm_error *err)
{
    return change <= rounding_of(solver) &&
           (residual <= MOST_EXCUSED || change <= LEAST_CHANGE ||
            residual * solver->flows->largest <= noise_of_loads(solver, err));
}

feosm_status feosm_solver_audit(feosm_solver *solver, double change, feosm_audit *audit,
                                feosm_error *err)
{
    if (feosm_solver_collect(solver, err)) return err->status;
    double tolerance = solver->setting.tolerance;
    double disagreement = sum_disagreement(&solver->interface) + solver->flows->left_over;
    audit->residual = fabs(solver->flows->balance);
    if (solver->flows->largest > 0)
        audit->residual =
            fmax(audit->residual, WEIGHT_OF_DISAGREEMENT * disagreement / solver->flows->largest);
    bool vanishes = fmax(fabs(solver->low), fabs(solver->high)) <= tolerance;
    /* A step in time cannot be more exact than the temperatures that it starts from. */
    double negligible =
        solver->setting.physics->step.T_old ? 1e-3 * rounding_of(solver) : LEAST_CHANGE;
    audit->stalls++;
    if (audit->residual < 0.7 * audit->least_residual) {
        audit->least_residual = audit->residual;
        audit->stalls = 0;
    }
    if (change < 0.7 * audit->least_change && change > negligible && !vanishes) {
        audit->least_change = change;
        audit->stalls = 0;
    }
    audit->passed =
        feosm_solver_is_idle(solver) ||
        audit->residual <= fmin(fmax(BALANCE_PER_KELVIN * tolerance, LEAST_BALANCE), MOST_BALANCE);
    audit->excused = !audit->passed && audit->stalls >= MOST_STALLS &&
                     (vanishes || is_lost_in_rounding(solver, change, audit->residual, err));
    audit->passed = audit->passed || audit->excused;
    return err->status;
}

static double region_error(const feosm_subdomain *subdomain, const feosm_nodal_weights *nodal,
                           const feosm_physics *physics)
{
    const feosm_law *exact = physics->properties[nodal->owner].given->exact;
    unsigned uses = feosm_law_uses(exact);
    double largest = 0;
#pragma omp parallel for reduction(max : largest) if (nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++) {
        feosm_index node = nodal->nodes[i];
        feosm_point at = feosm_part_point(subdomain->part, physics, uses, node, 0);
        largest = fmax(largest, fabs(subdomain->T.level[node] - feosm_law_value(exact, &at) +
                                     subdomain->T.u[node]));
    }
    return largest;
}

feosm_status feosm_solver_measure_error(const feosm_solver *solver, double *error, feosm_error *err)
{
    const feosm_physics *physics = solver->setting.physics;
    bool any = false;
    for (int r = 0; r < solver->model->n_regions; r++)
        any = any || physics->properties[r].given->exact;
    if (!any || physics->setup->time.transient) return FEOSM_OK;
    *error = 0;
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_part *part = solver->subdomains[s].part;
        for (int r = 0; r < part->n_regions; r++)
            if (physics->properties[part->regions[r].owner].given->exact)
                *error =
                    fmax(*error, region_error(&solver->subdomains[s], &part->regions[r], physics));
    }
    return feosm_ranks_max(solver->setting.ranks, error, 1, err);
}

/* Gives every rank the fault of the first that has one. */
static feosm_status share_fault(feosm_ranks *ranks, feosm_error *fault, feosm_error *err)
{
    int count = feosm_ranks_count(ranks);
    double claim = fault->status ? count - feosm_ranks_index(ranks) : 0;
    if (feosm_ranks_max(ranks, &claim, 1, err) || claim == 0) return err->status;
    return feosm_ranks_broadcast(ranks, count - (int)claim, fault, sizeof *fault, err);
}

static const char *advise(const feosm_solver *solver, const feosm_ending *ending, int sweeps)
{
    const feosm_solver_settings *settings = solver->tuning.settings;
    const feosm_physics *physics = solver->setting.physics;
    if (ending->change > settings->tolerance && ending->change <= rounding_of(solver))
        return "that is the rounding of the temperatures, so raise solver.tolerance";
    if (sweeps < 8 || ending->change < 0.8 * ending->earlier) return "raise solver.max_sweeps";
    if (solver->interface.crossing &&
        (settings->transmission == FEOSM_STANDARD || settings->parameter != FEOSM_P_OPTIMIZED ||
         !solver->anderson))
        return "try the default transmission, parameter and acceleration in [solver]";
    if (ending->change <= settings->tolerance)
        return "rounding may hide the flows; look for a value with a wrong exponent";
    if (physics->setup->time.transient) return "try a shorter time.step";
    if (solver->response.any)
        return "a contact law with a step in it may have no steady state; smooth the law, or "
               "follow the case in time with [time]";
    if (!physics->bounded)
        return "there may be no steady state, as when heat is made faster than it can leave; check "
               "the sources and fluxes, or follow the case in time with [time]";
    return "smooth any step in a law of T, or refine the mesh where the conductivity is steep";
}

feosm_status feosm_solver_explain(feosm_solver *solver, const feosm_ending *ending,
                                  feosm_outcome *outcome, feosm_error *err)
{
    feosm_physics *physics = solver->setting.physics;
    feosm_error *fault = &physics->fault;
    if (share_fault(solver->setting.ranks, fault, err)) return err->status;
    if (outcome->converged && fault->status) return FEOSM_BAD_INPUT(err, "%s", fault->message);
    if (ending->audit.excused && outcome->converged && !physics->setup->time.transient &&
        fabs(solver->flows->balance) > 1e-6)
        feosm_tell(solver->options, FEOSM_WARNING,
                   "%s: the heat flows are near the rounding of the temperatures, and balance only "
                   "to %.1e of the largest; trust them no further",
                   physics->setup->file, fabs(solver->flows->balance));
    if (outcome->converged) return FEOSM_OK;

    char *text = outcome->failure;
    size_t size = sizeof outcome->failure;
    int length = 0;
    if (!(ending->change < FEOSM_RUNAWAY))
        length = snprintf(text, size, "the temperature ran away in sweep %d", outcome->sweeps);
    else if (ending->change > solver->setting.tolerance)
        length = snprintf(text, size, "sweep %d still changed T by %.2g K (the tolerance is %g)",
                          outcome->sweeps, ending->change, solver->setting.tolerance);
    else
        length = snprintf(text, size,
                          "after sweep %d T changes little but is still on its way, and the heat "
                          "balances to %.1e",
                          outcome->sweeps, ending->audit.residual);
    (void)snprintf(text + length, size - (size_t)length, "; %s%.1800s",
                   fault->status ? "the solution may lie where a law does not hold: " : "",
                   fault->status ? fault->message : advise(solver, ending, outcome->sweeps));
    feosm_error_clear(fault);
    return FEOSM_OK;
}
