/* One Schwarz sweep. */
#include "schwarz/state.h"

#include "base/machine.h"
#include "schwarz/ties.h"

#include <string.h>

/* When one subdomain is refactored, so are those this stale: it spares a later interruption. */
static const double SOMEWHAT_STALE = 1.2;

feosm_status feosm_solver_publish(feosm_solver *solver, feosm_error *err)
{
    for (int s = 0; s < solver->layout.count && !err->status; s++)
        feosm_interface_publish(&solver->interface, s, solver->subdomains[s].T.u,
                                solver->setting.ranks, err);
    return err->status;
}

feosm_status feosm_solver_observe(feosm_solver *solver, feosm_error *err)
{
    feosm_interface *interface = &solver->interface;
    if (feosm_solver_publish(solver, err)) return err->status;
    for (size_t l = 0; l < interface->links.count; l++) {
        double *T = interface->joints[l].T;
        feosm_interface_gap(interface, (feosm_index)l, T);
        if (interface->links.links[l].owner == FEOSM_TIE) T[0] = T[1] = (T[0] + T[1]) / 2;
    }
    return FEOSM_OK;
}

feosm_status feosm_solver_tune(feosm_solver *solver, bool fresh, feosm_error *err)
{
    if (solver->response.uses_means && feosm_solver_measure_regions(solver, err))
        return err->status;
    feosm_response_update(&solver->response, &solver->interface, solver->setting.physics,
                          solver->solution.T_mean, fresh);
    if (feosm_interface_reduce(&solver->interface)) {
        feosm_interface_rebase(&solver->interface, &solver->solution);
        feosm_solver_publish(solver, err);
    }
    feosm_transmission_tune(&solver->interface, solver->setting.physics, &solver->tuning);
    return err->status;
}

/* The range follows the iterate, so it slows a wild step but never bars the way to a solution. */
feosm_status feosm_solver_trust(feosm_solver *solver, feosm_error *err)
{
    feosm_physics *physics = solver->setting.physics;
    double low = solver->low, high = solver->high;
    double kelvin = fabs(high + physics->setup->kelvin_offset);
    double margin = physics->bounded ? 0.02 * (high - low) + 1e-3 * kelvin + 1e-3
                                     : fmax(high - low, fmax(kelvin, 10));
    solver->setting.trust = (feosm_trust){low - margin, high + margin};
    return physics->nonlinear ? feosm_physics_expect(physics, low, high, err) : FEOSM_OK;
}

static feosm_status factor(feosm_solver *solver, feosm_subdomain *subdomain, void *context,
                           feosm_error *err)
{
    (void)context;
    return feosm_subdomain_factor(subdomain, &solver->setting, err);
}

static feosm_status refresh_factors(feosm_solver *solver, feosm_sweep *sweep, feosm_error *err)
{
    double worst = 1, start = feosm_clock();
    for (int s = 0; s < solver->layout.count && !err->status; s++) {
        feosm_subdomain *subdomain = &solver->subdomains[s];
        subdomain->staleness =
            feosm_subdomain_staleness(subdomain, &solver->setting, sweep->thorough, err);
        worst = fmax(worst, subdomain->staleness);
    }
    if (err->status || worst <= sweep->stale) return err->status;
    int count = 0;
    for (int s = 0; s < solver->layout.count; s++)
        if (solver->subdomains[s].staleness > fmin(sweep->stale, SOMEWHAT_STALE))
            solver->chosen[count++] = s;
    sweep->refreshed = true;
    feosm_coarse_expire(&solver->coarse);
    feosm_solver_run(solver, count, factor, NULL, false, err);
    sweep->factor_seconds += feosm_clock() - start;
    return err->status;
}

static feosm_status solve(feosm_solver *solver, feosm_subdomain *subdomain, void *context,
                          feosm_error *err)
{
    (void)context;
    feosm_interface *interface = &solver->interface;
    const feosm_index *first = interface->first_party + subdomain->index;
    memcpy(interface->q + first[0], interface->answer + first[0],
           (size_t)(first[1] - first[0]) * sizeof *interface->q);
    if (feosm_subdomain_solve(subdomain, &solver->setting, err)) return err->status;
    return feosm_interface_publish(interface, subdomain->index, subdomain->T.u,
                                   solver->setting.ranks, err);
}

static feosm_status solve_colour(feosm_solver *solver, int colour, feosm_error *err)
{
    int count = 0;
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_subdomain *subdomain = &solver->subdomains[s];
        if (subdomain->colour != colour) continue;
        feosm_transmission_receive(&solver->interface, s,
                                   feosm_subdomain_kirchhoff(subdomain, &solver->setting),
                                   solver->setting.trust);
        solver->chosen[count++] = s;
    }
    return feosm_solver_run(solver, count, solve, NULL, true, err);
}

/* Adds a subdomain to the largest change, and to the highest T and -T. NaN counts as infinite. */
static void measure_subdomain(const feosm_subdomain *subdomain, const double *before,
                              double largest[3])
{
    const double *u = subdomain->T.u, *level = subdomain->T.level;
    double change = subdomain->held, high = -INFINITY, low = INFINITY;
#pragma omp parallel for reduction(max                                                             \
                                   : change, high)                                                 \
    reduction(min                                                                                  \
              : low) if (subdomain->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < subdomain->part->n_free; i++) {
        double step = fabs(u[i] - before[i]), T = level[i] + u[i];
        if (!(step <= change)) change = isnan(step) ? INFINITY : step;
        high = T > high ? T : high;
        low = T < low ? T : low;
    }
    largest[0] = fmax(largest[0], change);
    largest[1] = fmax(largest[1], high);
    largest[2] = fmax(largest[2], -low);
}

static feosm_status measure_change(feosm_solver *solver, feosm_sweep *sweep, feosm_error *err)
{
    double largest[3] = {solver->response.lag, solver->prescribed.high, -solver->prescribed.low};
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_subdomain *subdomain = &solver->subdomains[s];
        measure_subdomain(subdomain, solver->before + (subdomain->T.u - solver->state), largest);
    }
    const feosm_error *mistake = &solver->setting.physics->mistake;
    if (mistake->status) feosm_error_set(err, mistake->status, "%s", mistake->message);
    feosm_ranks_max(solver->setting.ranks, largest, 3, err);
    sweep->change = largest[0];
    solver->high = largest[1];
    solver->low = -largest[2];
    return err->status;
}

feosm_status feosm_solver_sweep(feosm_solver *solver, feosm_sweep *sweep, feosm_error *err)
{
    memcpy(solver->before, solver->state, solver->n_state * sizeof *solver->state);
    feosm_error_clear(&solver->setting.physics->fault);
    sweep->refreshed = false;
    if (feosm_solver_trust(solver, err)) return err->status;
    if (!sweep->tuned &&
        (feosm_solver_observe(solver, err) || feosm_solver_tune(solver, false, err)))
        return err->status;
    if (refresh_factors(solver, sweep, err)) return err->status;
    if (solver->has_coarse && sweep->corrects &&
        (feosm_coarse_correct(&solver->coarse, solver->subdomains, &solver->setting, err) ||
         feosm_solver_publish(solver, err)))
        return err->status;
    for (int colour = 0; colour < solver->n_colours; colour++)
        if (solve_colour(solver, colour, err)) return err->status;
    return measure_change(solver, sweep, err);
}
