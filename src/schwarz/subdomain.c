#include "schwarz/subdomain.h"

#include "base/machine.h"
#include "fem/loads.h"
#include "schwarz/kirchhoff.h"

#include <string.h>

static bool is_zero(const double *x, feosm_index count)
{
    for (feosm_index i = 0; i < count; i++)
        if (x[i] != 0) return false;
    return true;
}

feosm_status feosm_subdomain_inflow(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                                    bool conduction, feosm_error *err)
{
    const feosm_patch *patch = subdomain->patch;
    feosm_physics *physics = dd->op->physics;
    feosm_change change = {.T = dd->x + patch->offset};
    if (!dd->linearised && conduction)
        feosm_patch_inflow(patch, physics, patch->work);
    else if (!dd->linearised)
        feosm_loads_inflow(patch->part, physics, patch->T, feosm_patch_clear(patch), NULL);
    else if (is_zero(change.T, patch->part->n)) /* as in the first sweep of a linear solve */
        feosm_patch_clear(patch);
    else if (conduction)
        feosm_patch_derivative(patch, physics, change, patch->work, err);
    else
        feosm_loads_derivative(patch->part, physics, patch->T, &change, feosm_patch_clear(patch),
                               NULL, err);
    for (feosm_index i = 0; dd->linearised && dd->heat && i < patch->part->n; i++)
        patch->work[i] += dd->heat[patch->offset + i];
    return err->status;
}

/* Keeps a step from leaping over a peak of capacity. */
static double stop_at_latent_heat(const feosm_patch *patch, feosm_physics *physics, double *step,
                                  feosm_error *err)
{
    const feosm_part *part = patch->part;
    bool varies = false;
    for (int r = 0; r < part->n_regions && physics->step.rate[0] > 0; r++)
        varies |=
            feosm_capacity_uses(physics->properties[part->regions[r].owner].given) & FEOSM_USES_T;
    double *stored = varies ? feosm_duplicate(step, part->n, sizeof *step, err) : NULL, held = 0;
    if (stored && !feosm_loads_follow_enthalpy(part, physics, patch->T, NULL, stored, err))
        for (feosm_index i = 0; i < part->n_free; i++) {
            if (!(fabs(stored[i]) < fabs(step[i]) / 2)) continue;
            held = fmax(held, fabs(step[i]));
            step[i] = stored[i];
        }
    feosm_free(stored);
    return held;
}

double feosm_subdomain_advance(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                               double *step, feosm_error *err)
{
    const feosm_patch *patch = subdomain->patch;
    feosm_physics *physics = dd->op->physics;
    double held = 0, *x = dd->x + patch->offset;
    if (dd->linearised) {
        const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(dd, subdomain);
        if (kirchhoff) feosm_kirchhoff_scale(patch, kirchhoff, -1, step);
    } else if (physics->nonlinear) {
        if (subdomain->factor.kirchhoff)
            held = feosm_kirchhoff_invert(patch, physics, subdomain->region, step);
        held = fmax(held, stop_at_latent_heat(patch, physics, step, err));
        /* A rank knows only the materials that it holds. */
        feosm_sharing_copy(subdomain->sharing, step, err);
    }
#pragma omp parallel for simd if (parallel : patch->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < patch->part->n_free; i++)
        x[i] += step[i];
    return held;
}

/* Takes what the traces' fluxes carry away out of `work`. */
static void subtract_fluxes(const feosm_interface *interface, const feosm_subdomain *subdomain)
{
    const feosm_index *first = interface->first_trace + subdomain->index;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        if (!feosm_interface_hosts(interface, i)) continue;
        double heat = interface->links.links[interface->traces[i].link].area * interface->q[i];
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++)
            subdomain->patch->work[interface->nodes[k]] -=
                heat * feosm_interface_term(interface, k)->coefficient;
    }
}

/* Moves each q as the Robin condition does under the solution in `work`. No gradient is taken. */
static feosm_status update_fluxes(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                                  feosm_error *err)
{
    const feosm_interface *interface = &dd->interface;
    const feosm_index *first = interface->first_trace + subdomain->index;
    double *answer = interface->answer;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        answer[i] = 0;
        if (!feosm_interface_hosts(interface, i)) continue;
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++)
            answer[i] += feosm_interface_term(interface, k)->coefficient *
                         subdomain->patch->work[interface->nodes[k]];
    }
    feosm_ranks_sum(subdomain->ranks, answer + first[0], (size_t)(first[1] - first[0]), err);
    for (feosm_index i = first[0]; i < first[1]; i++)
        interface->q[i] +=
            (dd->picard ? interface->traces[i].tau : interface->traces[i].factored) * answer[i];
    return err->status;
}

double feosm_subdomain_correct(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                               feosm_error *err)
{
    const feosm_part *part = subdomain->patch->part;
    double *step = subdomain->patch->work, size = 0;
    if (dd->picard && feosm_subdomain_inflow(dd, subdomain, true, err)) return 0;
    subtract_fluxes(&dd->interface, subdomain);
    if (feosm_linear_solve(subdomain->factor.linear, step, dd->reduction, err) ||
        (!dd->picard && update_fluxes(dd, subdomain, err)))
        return 0;
    subdomain->held = feosm_subdomain_advance(dd, subdomain, step, err);
    if (!dd->picard) return 0;
    /* The paper's condition is linear in T itself, not in the factor's variable. */
    update_fluxes(dd, subdomain, err);
    for (feosm_index i = 0; i < part->n_free; i++)
        size = fabs(step[i]) > size ? fabs(step[i]) : size;
    return fmax(size, subdomain->held);
}
