/* Builds a subdomain, and solves its Robin problem. */
#include "schwarz/subdomain.h"

#include "base/machine.h"
#include "fem/conduction.h"
#include "fem/loads.h"

#include <string.h>

enum { MOST_PICARD_STEPS = 40 };

static bool is_hosted(const feosm_interface *interface, const feosm_layout *layout,
                      feosm_index party)
{
    return layout->held[feosm_interface_term(interface, interface->start[party])->cell] >= 0;
}

feosm_status feosm_subdomain_create(feosm_subdomain *subdomain, const feosm_setting *setting,
                                    const feosm_layout *layout, const feosm_index *cells,
                                    feosm_index n_cells, feosm_index *local, feosm_error *err)
{
    feosm_interface *interface = setting->interface;
    const feosm_model *model = interface->model;
    const feosm_index *first = interface->first_party + subdomain->index, *start = interface->start;
    feosm_index *extra = FEOSM_NEW(feosm_index, start[first[1]] - start[first[0]], err);
    if (!extra) return err->status;
    feosm_part_source source = {&model->dofs,     n_cells, cells, layout->held,
                                subdomain->index, 0,       extra};
    for (feosm_index i = first[0]; i < first[1]; i++)
        for (feosm_index k = start[i]; k < start[i + 1] && is_hosted(interface, layout, i); k++)
            extra[source.n_extra++] = feosm_interface_term(interface, k)->corner;
    feosm_part_create(model, setting->physics->setup, &source, local, &subdomain->part, err);
    feosm_free(extra);
    const feosm_part *part = subdomain->part;
    if (!part) return err->status;

    for (feosm_index i = first[0]; i < first[1]; i++)
        for (feosm_index k = start[i]; k < start[i + 1] && is_hosted(interface, layout, i); k++)
            interface->nodes[k] =
                local[model->dofs.of_corner[feosm_interface_term(interface, k)->corner]];
    for (feosm_index i = 0; i < part->n; i++)
        local[part->dof[i]] = -1;
    subdomain->region = layout->region[subdomain->index];
    subdomain->T.level = FEOSM_NEW(double, part->n, err);
    subdomain->work = FEOSM_NEW(double, part->n, err);
    return err->status;
}

void feosm_subdomain_release(feosm_subdomain *subdomain)
{
    feosm_linear_destroy(subdomain->linear);
    feosm_sharing_destroy(subdomain->sharing);
    feosm_matrix_release(&subdomain->pattern);
    feosm_part_destroy(subdomain->part);
    feosm_free(subdomain->T.level);
    feosm_free(subdomain->work);
    feosm_free(subdomain->diagonal);
    feosm_free(subdomain->slope);
}

const feosm_properties *feosm_subdomain_kirchhoff(const feosm_subdomain *subdomain,
                                                  const feosm_setting *setting)
{
    return subdomain->kirchhoff ? &setting->physics->properties[subdomain->region] : NULL;
}

/* The heat that each node gains, by the nonlinear equations. */
static void find_residual(const feosm_subdomain *subdomain, const feosm_setting *setting)
{
    const feosm_interface *interface = setting->interface;
    const feosm_index *first = interface->first_party + subdomain->index;
    double *residual = subdomain->work;
    memset(residual, 0, (size_t)subdomain->part->n * sizeof *residual);
    feosm_conduction_inflow(subdomain->part, setting->physics, subdomain->T, residual);
    feosm_loads_inflow(subdomain->part, setting->physics, subdomain->T, residual, NULL);
    for (feosm_index i = first[0]; i < first[1]; i++) {
        if (!feosm_interface_hosts(interface, i)) continue;
        double heat = interface->links.links[interface->parties[i].link].area * interface->q[i];
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++)
            residual[interface->nodes[k]] -= heat * feosm_interface_term(interface, k)->coefficient;
    }
}

/* Moves each q as the Robin condition does under the solution in `work`. No gradient is taken. */
static feosm_status update_fluxes(const feosm_subdomain *subdomain, const feosm_setting *setting,
                                  double damping, feosm_error *err)
{
    feosm_interface *interface = setting->interface;
    const feosm_index *first = interface->first_party + subdomain->index;
    double *answer = interface->answer;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        answer[i] = 0;
        if (!feosm_interface_hosts(interface, i)) continue;
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++)
            answer[i] += feosm_interface_term(interface, k)->coefficient *
                         subdomain->work[interface->nodes[k]];
    }
    feosm_ranks_sum(setting->ranks, answer + first[0], (size_t)(first[1] - first[0]), err);
    for (feosm_index i = first[0]; i < first[1]; i++)
        interface->q[i] += damping * interface->parties[i].factored * answer[i];
    return err->status;
}

/* One step with the present factor. Returns its size before damping, on this rank. */
static double correct(feosm_subdomain *subdomain, const feosm_setting *setting, double damping,
                      feosm_error *err)
{
    const feosm_part *part = subdomain->part;
    double *step = subdomain->work, *u = subdomain->T.u, size = 0;
    find_residual(subdomain, setting);
    if (feosm_linear_solve(subdomain->linear, step, setting->reduction, err) ||
        update_fluxes(subdomain, setting, damping, err))
        return 0;
    subdomain->held =
        feosm_guard_step(part, setting->physics, subdomain->T,
                         feosm_subdomain_kirchhoff(subdomain, setting), setting->trust, step);
    /* A rank guards only for the materials that it holds. */
    if (setting->physics->nonlinear && feosm_sharing_copy(subdomain->sharing, step, err)) return 0;
#pragma omp parallel for simd reduction(max : size) if (parallel : part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < part->n_free; i++) {
        u[i] += damping * step[i];
        size = fabs(step[i]) > size ? fabs(step[i]) : size;
    }
    return fmax(size, subdomain->held);
}

/* The paper's inner iteration: freeze kappa(T), factor and solve, until T settles. */
static feosm_status settle(feosm_subdomain *subdomain, const feosm_setting *setting,
                           feosm_error *err)
{
    double damping = 1, enough = 0, before = INFINITY, size = 0;
    for (int i = 0; i < MOST_PICARD_STEPS; i++) {
        if (i > 0 && feosm_subdomain_staleness(subdomain, setting, true, err) > 1 + 1e-6 &&
            !err->status)
            feosm_subdomain_factor(subdomain, setting, err);
        if (!err->status) size = correct(subdomain, setting, damping, err);
        if (err->status || feosm_ranks_max(setting->ranks, &size, 1, err)) return err->status;
        if (i == 0) enough = fmax(0.1 * setting->tolerance, 1e-4 * size);
        if (!(size > enough)) return FEOSM_OK;
        damping = size > 0.9 * before ? fmax(0.6 * damping, 0.2) : fmin(1.1 * damping, 1);
        before = size;
    }
    subdomain->held = size;
    return FEOSM_OK;
}

feosm_status feosm_subdomain_solve(feosm_subdomain *subdomain, const feosm_setting *setting,
                                   feosm_error *err)
{
    if (setting->picard && setting->physics->nonlinear) return settle(subdomain, setting, err);
    correct(subdomain, setting, 1, err);
    return err->status;
}
