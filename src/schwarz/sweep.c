#include "schwarz/sweep.h"

#include "base/machine.h"
#include "fem/contacts.h"
#include "schwarz/factor.h"
#include "schwarz/iterate.h"
#include "schwarz/threads.h"

#include <string.h>

/* When one subdomain is refactored, so are those this stale: it spares a later interruption. */
static const double SOMEWHAT_STALE = 1.2;
/* Picard's iteration in a subdomain ends when its step has shrunk to this share of the first. */
static const double SETTLED = 1e-4;
/* It is slow, or stuck in spite of new factors, when a step is more than this share of the last. */
static const double SLOW = 0.4, STUCK = 0.9;

static feosm_status refresh_factors(feosm_schwarz *schwarz, feosm_sweep *sweep, feosm_error *err)
{
    feosm_decomposition *dd = &schwarz->dd;
    double worst = 1, start = feosm_clock();
    for (int s = 0; s < dd->layout.count && !err->status; s++)
        feosm_factor_measure(dd, &dd->subdomains[s], sweep->thorough, err);
    for (feosm_subdomain *s = dd->subdomains; s < dd->subdomains + dd->layout.count; s++) {
        if (!s->ranks) feosm_ranks_max(dd->op->ranks, &s->factor.staleness, 1, err);
        worst = fmax(worst, s->factor.staleness);
    }
    if (dd->picard) feosm_coarse_expire(&schwarz->coarse); /* a factor may have changed its form */
    sweep->refreshed = worst > sweep->stale;
    sweep->singular = false;
    if (err->status || !sweep->refreshed) return err->status;
    int count = 0;
    bool threaded = true; /* the ordering for a Cholesky factor is not */
    for (int s = 0; s < dd->layout.count; s++) {
        if (!(dd->subdomains[s].factor.staleness > fmin(sweep->stale, SOMEWHAT_STALE))) continue;
        schwarz->chosen[count++] = s;
        threaded = threaded && dd->subdomains[s].factor.method == FEOSM_MULTIGRID;
    }
    feosm_coarse_expire(&schwarz->coarse);
    feosm_subdomains_run(dd, schwarz->chosen, count, feosm_factor_make, threaded, err);
    double unready = 0;
    for (int s = 0; s < dd->layout.count; s++)
        unready += !dd->subdomains[s].factor.ready;
    sweep->singular = feosm_ranks_max(dd->op->ranks, &unready, 1, err) || unready > 0;
    schwarz->factor_seconds += feosm_clock() - start;
    return err->status;
}

static void refactor(const feosm_decomposition *dd, feosm_subdomain *subdomain, feosm_error *err)
{
    if (feosm_factor_measure(dd, subdomain, true, err) > 1 + 1e-6 && !err->status)
        feosm_factor_make(dd, subdomain, err);
}

/* Takes Picard steps until T settles, and returns true, or until they become slow. */
static bool settle(const feosm_decomposition *dd, feosm_subdomain *subdomain, double *enough,
                   feosm_error *err)
{
    double before = INFINITY;
    for (int step = 1; subdomain->factor.ready && !err->status; step++) {
        double size = feosm_subdomain_correct(dd, subdomain, err);
        if (feosm_ranks_max(subdomain->ranks, &size, 1, err)) break;
        *enough = fmax(*enough, SETTLED * size);
        double ratio = size / before;
        before = size;
        double next = ratio > 0 && ratio < SLOW ? ratio * size : size;
        if (!(next > *enough)) break;
        if (ratio > (subdomain->refactors ? STUCK : step == 2 ? 1 : SLOW)) return false;
        if (subdomain->refactors) refactor(dd, subdomain, err);
    }
    return true;
}

/* The paper's inner iteration: freeze kappa(T) and solve, until T settles. Each step answers the
 * residual with the newest kappa, so an older factor leads to the same T. Once that is slow, the
 * matrix is frozen and factored anew for every step. */
static void iterate_picard(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                           feosm_error *err)
{
    double enough = 0.1 * dd->op->physics->setup->solver.tolerance;
    if (settle(dd, subdomain, &enough, err) || subdomain->refactors) return;
    subdomain->refactors = true;
    refactor(dd, subdomain, err);
    settle(dd, subdomain, &enough, err);
}

static feosm_status solve_robin_problem(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                                        feosm_error *err)
{
    const feosm_interface *interface = &dd->interface;
    const feosm_index *first = interface->first_trace + subdomain->index;
    memcpy(interface->q + first[0], interface->answer + first[0],
           (size_t)(first[1] - first[0]) * sizeof *interface->q);
    if (dd->picard)
        iterate_picard(dd, subdomain, err);
    else
        feosm_subdomain_correct(dd, subdomain, err);
    return err->status;
}

/* Tells the neighbours, on all ranks, a subdomain's new T and q. */
static feosm_status publish(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                            feosm_error *err)
{
    const feosm_interface *interface = &dd->interface;
    const feosm_index *first = interface->first_trace + subdomain->index;
    if (dd->op->ranks && !subdomain->ranks) {
        for (feosm_index i = first[0]; i < first[1]; i++)
            if (!feosm_interface_hosts(interface, i)) interface->q[i] = 0;
        feosm_ranks_sum(dd->op->ranks, interface->q + first[0], (size_t)(first[1] - first[0]), err);
    }
    return feosm_interface_publish(interface, subdomain->index, dd->x + subdomain->patch->offset,
                                   dd->op->ranks, err);
}

/* Gives the subdomains of one colour their Robin data. Returns their count, and lists them. */
static int receive_robin_data(feosm_schwarz *schwarz, int colour)
{
    feosm_decomposition *dd = &schwarz->dd;
    feosm_tau_kind kind = dd->picard       ? FEOSM_BEST_TAU
                          : dd->linearised ? FEOSM_TANGENT_TAU
                                           : FEOSM_SECANT_TAU;
    int count = 0;
    for (int s = 0; s < dd->layout.count; s++) {
        if (dd->subdomains[s].colour != colour) continue;
        feosm_transmission_receive(&dd->interface, s,
                                   feosm_subdomain_kirchhoff(dd, &dd->subdomains[s]), kind);
        schwarz->chosen[count++] = s;
    }
    return count;
}

static feosm_status find_inflow(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                                feosm_error *err)
{
    return feosm_subdomain_inflow(dd, subdomain, true, err);
}

/* A residual needs nothing from the neighbours, so a rank does not wait for its turn to find it. */
static feosm_status find_inflows(feosm_schwarz *schwarz, feosm_error *err)
{
    const feosm_decomposition *dd = &schwarz->dd;
    for (int s = 0; s < dd->layout.count; s++)
        schwarz->chosen[s] = s;
    return feosm_subdomains_run(dd, schwarz->chosen, dd->layout.count, find_inflow, true, err);
}

static bool any_link_responds(const feosm_physics *physics)
{
    const feosm_links *links = &physics->model->links;
    for (size_t l = 0; l < links->count; l++)
        if (feosm_link_responds(physics, &links->links[l])) return true;
    return false;
}

feosm_status feosm_schwarz_freeze(feosm_schwarz *schwarz, feosm_sweep *sweep, feosm_error *err)
{
    /* Only a resistance is part of the equations; all else that is frozen just speeds them up. */
    if (sweep->settled && !any_link_responds(schwarz->dd.op->physics)) {
        sweep->refreshed = false;
        return feosm_schwarz_observe(schwarz, err);
    }
    if (!sweep->tuned && (feosm_schwarz_observe(schwarz, err) || /* the faces' temperatures */
                          feosm_schwarz_tune(schwarz, err)))     /* kappa, Rc and the local p* */
        return err->status;
    return refresh_factors(schwarz, sweep, err);
}

feosm_status feosm_schwarz_exchange(feosm_schwarz *schwarz, bool corrects, feosm_error *err)
{
    feosm_decomposition *dd = &schwarz->dd;
    if (corrects && schwarz->has_coarse && !feosm_coarse_correct(&schwarz->coarse, dd, err))
        feosm_schwarz_publish(schwarz, err);
    if (!dd->picard && !err->status) find_inflows(schwarz, err);
    for (int colour = 0; colour < schwarz->n_colours && !err->status; colour++) {
        int count = receive_robin_data(schwarz, colour);
        feosm_subdomains_run(dd, schwarz->chosen, count, solve_robin_problem, true, err);
        for (int i = 0; i < count && !err->status; i++)
            publish(dd, &dd->subdomains[schwarz->chosen[i]], err);
    }
    return err->status;
}

/* The paper's algorithm. Linearise at the present temperatures, and choose p* at each link for
 * them. Then each subdomain in turn takes its neighbours' newest (T, q) as Robin data, solves by
 * Picard's iteration or one step with a frozen factor, and publishes its own. */
feosm_status feosm_schwarz_sweep(feosm_schwarz *schwarz, feosm_sweep *sweep, feosm_error *err)
{
    if (feosm_schwarz_freeze(schwarz, sweep, err) || sweep->singular) return err->status;
    return feosm_schwarz_exchange(schwarz, sweep->corrects, err);
}
