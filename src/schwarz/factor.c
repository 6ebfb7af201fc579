#include "schwarz/factor.h"

#include "base/machine.h"
#include "fem/loads.h"
#include "fem/stiffness.h"
#include "schwarz/kirchhoff.h"
#include "schwarz/transmission.h"

#include <string.h>

/* A floating body may hang on a conductance that is lost in the rounding of its own. This share of
 * the diagonal keeps its matrix definite; the coarse correction then finds its level. */
static const double FIRST_SHIFT = 1e-14, LAST_SHIFT = 1e-5;

static bool wants_kirchhoff(const feosm_decomposition *dd, const feosm_subdomain *subdomain)
{
    if (subdomain->refactors || subdomain->region < 0) return false;
    const feosm_properties *properties = &dd->op->physics->properties[subdomain->region];
    return properties->of_T_only && properties->uses;
}

bool feosm_factor_slopes(const feosm_decomposition *dd, const feosm_subdomain *subdomain)
{
    const feosm_patch *patch = subdomain->patch;
    const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(dd, subdomain);
    if (!feosm_loads_have_slope(patch->part, dd->op->physics)) return false;
    feosm_loads_slope(patch->part, dd->op->physics, patch->T, feosm_patch_clear(patch));
    if (kirchhoff) feosm_kirchhoff_scale(patch, kirchhoff, -1, patch->work);
    return true;
}

/* Between `work` and what it was. Differences below `floor` do not count. */
static double largest_ratio(const feosm_subdomain *subdomain, const float *then, double floor)
{
    const feosm_patch *patch = subdomain->patch;
    double largest = 1;
#pragma omp parallel for reduction(max : largest) if (patch->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < patch->part->n_free; i++) {
        double a = patch->work[i] + floor, b = then[i] * subdomain->factor.unit + floor;
        if (a > largest * b) largest = a / b;
        if (b > largest * a) largest = b / a;
    }
    return largest;
}

static double staleness_of_slopes(const feosm_decomposition *dd, const feosm_subdomain *subdomain)
{
    const feosm_patch *patch = subdomain->patch;
    if (feosm_factor_slopes(dd, subdomain) != subdomain->factor.sloped) return INFINITY;
    if (!subdomain->factor.sloped) return 1;
    double sum = 0;
    for (feosm_index i = 0; i < patch->part->n_free; i++)
        sum += patch->work[i];
    double mean = sum / (patch->part->n_free + 1.0);
    return largest_ratio(subdomain, subdomain->factor.slope,
                         1e-3 * mean + 1e-30 * subdomain->factor.unit);
}

static double staleness_of_traces(const feosm_decomposition *dd, const feosm_subdomain *subdomain)
{
    const feosm_interface *interface = &dd->interface;
    const feosm_index *first = interface->first_trace + subdomain->index;
    const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(dd, subdomain);
    double worst = 1;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        const feosm_trace *trace = &interface->traces[i];
        if (interface->states[trace->link].dormant) continue;
        double ratio = feosm_transmission_wanted(interface, i, kirchhoff) / trace->factored;
        worst = fmax(worst, fmax(ratio, 1 / ratio) + trace->shift * (1 + trace->tau * trace->xi));
    }
    return worst;
}

double feosm_factor_measure(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                            bool thorough, feosm_error *err)
{
    feosm_factor *factor = &subdomain->factor;
    const feosm_patch *patch = subdomain->patch;
    factor->staleness = INFINITY;
    if (!factor->ready || factor->kirchhoff != wants_kirchhoff(dd, subdomain)) return INFINITY;
    factor->staleness =
        fmax(staleness_of_traces(dd, subdomain), staleness_of_slopes(dd, subdomain));
    if (thorough && !factor->kirchhoff) {
        feosm_stiffness_diagonal(patch->part, dd->op->physics, patch->T, feosm_patch_clear(patch));
        factor->staleness = fmax(factor->staleness, largest_ratio(subdomain, factor->diagonal, 0));
    }
    feosm_ranks_max(subdomain->ranks, &factor->staleness, 1, err);
    return factor->staleness;
}

static feosm_status analyse(const feosm_interface *interface, feosm_subdomain *subdomain,
                            feosm_error *err)
{
    const feosm_part *part = subdomain->patch->part;
    feosm_factor *factor = &subdomain->factor;
    const feosm_index *first = interface->first_trace + subdomain->index;
    feosm_cliques traces = {first[1] - first[0], 0, interface->start + first[0], interface->nodes};
    feosm_matrix_release(&factor->pattern);
    if (feosm_stiffness_pattern(part, &traces, &factor->pattern, err)) return err->status;
    double *xyz = FEOSM_NEW(double, 3 * (size_t)part->n_free, err);
    if (!xyz) return err->status;
    for (feosm_index i = 0; i < part->n_free; i++)
        memcpy(xyz + 3 * (size_t)i, feosm_part_position(part, i), 3 * sizeof *xyz);
    feosm_linear_create(&factor->pattern, xyz, part->model->mesh->dimension, factor->method,
                        subdomain->sharing, &factor->linear, err);
    feosm_free(xyz);
    return err->status;
}

static double *diagonal_entry(feosm_matrix *matrix, feosm_index row)
{
    return &matrix->value[feosm_matrix_find(matrix, row, row)];
}

/* Adds the loads, and notes both diagonals for feosm_factor_measure. */
static feosm_status add_loads(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                              feosm_error *err)
{
    feosm_factor *factor = &subdomain->factor;
    feosm_matrix *matrix = &factor->pattern;
    const feosm_patch *patch = subdomain->patch;
    const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(dd, subdomain);
    factor->sloped = feosm_factor_slopes(dd, subdomain);
    if (factor->sloped && !factor->slope) factor->slope = FEOSM_NEW(float, matrix->n, err);
    if (!kirchhoff && !factor->diagonal) factor->diagonal = FEOSM_NEW(float, matrix->n, err);
    if (err->status) return err->status;
    factor->unit = matrix->n && *diagonal_entry(matrix, 0) > 0 ? *diagonal_entry(matrix, 0) : 1;
    for (feosm_index i = 0; !kirchhoff && i < matrix->n; i++)
        factor->diagonal[i] = (float)(*diagonal_entry(matrix, i) / factor->unit);
    if (!factor->sloped) return FEOSM_OK;
    for (feosm_index i = 0; i < matrix->n; i++)
        factor->slope[i] = (float)(patch->work[i] / factor->unit);
    for (feosm_index i = 0; kirchhoff && i < patch->part->n; i++)
        patch->work[i] = 1 / feosm_properties_usable(kirchhoff, patch->T.level[i] + patch->T.u[i]);
    feosm_loads_add_matrix(patch->part, dd->op->physics, patch->T, kirchhoff ? patch->work : NULL,
                           matrix);
    return FEOSM_OK;
}

static void add_robin_terms(const feosm_decomposition *dd, feosm_subdomain *subdomain)
{
    const feosm_interface *interface = &dd->interface;
    feosm_matrix *matrix = &subdomain->factor.pattern;
    const feosm_index *first = interface->first_trace + subdomain->index, *nodes = interface->nodes;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        feosm_trace *trace = &interface->traces[i];
        trace->shift = 0;
        trace->factored =
            feosm_transmission_wanted(interface, i, feosm_subdomain_kirchhoff(dd, subdomain));
        if (!feosm_interface_hosts(interface, i)) continue;
        double conductance = trace->factored * interface->links.links[trace->link].area;
        for (feosm_index a = interface->start[i]; a < interface->start[i + 1]; a++)
            for (feosm_index b = interface->start[i]; b < interface->start[i + 1]; b++)
                matrix->value[feosm_matrix_find(matrix, nodes[a], nodes[b])] +=
                    conductance * (feosm_interface_term(interface, a)->coefficient *
                                   feosm_interface_term(interface, b)->coefficient);
    }
}

/* `floating` is by body; NULL shifts all. */
static void shift_diagonal(feosm_subdomain *subdomain, const uint8_t *floating, double share)
{
    const feosm_part *part = subdomain->patch->part;
    for (feosm_index i = 0; i < part->n_free; i++)
        if (!floating || floating[part->model->body[part->dof[i]]])
            *diagonal_entry(&subdomain->factor.pattern, i) *= 1 + share;
}

static feosm_status factor_shifted(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                                   feosm_error *err)
{
    feosm_factor *factor = &subdomain->factor;
    double share = FIRST_SHIFT * (factor->method == FEOSM_MULTIGRID ? 100 : 1);
    shift_diagonal(subdomain, dd->floating, share);
    while (!feosm_linear_factor(factor->linear, &factor->pattern, &factor->ready, err)) {
        factor->count++;
        share *= 100;
        if (factor->ready || share > LAST_SHIFT) break;
        shift_diagonal(subdomain, NULL, share);
    }
    return err->status;
}

feosm_status feosm_factor_make(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                               feosm_error *err)
{
    feosm_factor *factor = &subdomain->factor;
    const feosm_patch *patch = subdomain->patch;
    factor->ready = false;
    factor->kirchhoff = wants_kirchhoff(dd, subdomain);
    if (!factor->linear && analyse(&dd->interface, subdomain, err)) return err->status;
    if (!feosm_stiffness_matrix(patch->part, dd->op->physics, patch->T, factor->kirchhoff,
                                &factor->pattern, err) &&
        !add_loads(dd, subdomain, err)) {
        add_robin_terms(dd, subdomain);
        factor_shifted(dd, subdomain, err);
    }
    feosm_free(factor->pattern.value);
    factor->pattern.value = NULL;
    return err->status;
}

void feosm_factor_take(feosm_factor *factor, feosm_factor *other)
{
    if (factor->linear || factor->method != other->method) return;
    factor->pattern = other->pattern;
    factor->linear = other->linear;
    other->pattern = (feosm_matrix){0};
    other->linear = NULL;
    feosm_factor_release(other);
}

void feosm_factor_release(feosm_factor *factor)
{
    feosm_linear_destroy(factor->linear);
    feosm_matrix_release(&factor->pattern);
    feosm_free(factor->diagonal);
    feosm_free(factor->slope);
    *factor = (feosm_factor){.method = factor->method, .count = factor->count};
}
