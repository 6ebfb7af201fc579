/* A subdomain's matrix: assembles and factors it, and tells when it has gone stale. */
#include "schwarz/subdomain.h"

#include "base/machine.h"
#include "fem/conduction.h"
#include "schwarz/transmission.h"

#include <string.h>

/* A floating body may hang on a conductance that is lost in the rounding of its own. This share of
 * the diagonal keeps its matrix definite; the coarse correction then finds its level. */
static const double FIRST_SHIFT = 1e-14, LAST_SHIFT = 1e-5;

static bool wants_kirchhoff(const feosm_subdomain *subdomain, const feosm_setting *setting)
{
    if (setting->picard || subdomain->region < 0) return false;
    const feosm_properties *properties = &setting->physics->properties[subdomain->region];
    return properties->of_T_only && properties->uses;
}

bool feosm_subdomain_slopes(const feosm_subdomain *subdomain, const feosm_setting *setting)
{
    const feosm_part *part = subdomain->part;
    const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(subdomain, setting);
    double *slope = subdomain->work;
    if (!feosm_loads_have_slope(part, setting->physics)) return false;
    memset(slope, 0, (size_t)part->n * sizeof *slope);
    feosm_loads_slope(part, setting->physics, subdomain->T, slope);
    if (!kirchhoff) return true;
#pragma omp parallel for if (part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < part->n_free; i++)
        if (slope[i] != 0)
            slope[i] /=
                feosm_properties_usable(kirchhoff, subdomain->T.level[i] + subdomain->T.u[i]);
    return true;
}

/* Differences below `floor` do not count. */
static double largest_ratio(const feosm_subdomain *subdomain, const float *then, double floor)
{
    const double *now = subdomain->work;
    double largest = 1;
#pragma omp parallel for reduction(max : largest) if (subdomain->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < subdomain->part->n_free; i++) {
        double a = now[i] + floor, b = then[i] * subdomain->unit + floor;
        if (a > largest * b) largest = a / b;
        if (b > largest * a) largest = b / a;
    }
    return largest;
}

static double mean_of_work(const feosm_subdomain *subdomain)
{
    double sum = 0;
    for (feosm_index i = 0; i < subdomain->part->n_free; i++)
        sum += subdomain->work[i];
    return sum / (subdomain->part->n_free + 1.0);
}

double feosm_subdomain_staleness(feosm_subdomain *subdomain, const feosm_setting *setting,
                                 bool thorough, feosm_error *err)
{
    if (!subdomain->factored || subdomain->kirchhoff != wants_kirchhoff(subdomain, setting))
        return INFINITY;
    const feosm_interface *interface = setting->interface;
    const feosm_index *first = interface->first_party + subdomain->index;
    const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(subdomain, setting);
    double worst = 1;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        const feosm_party *party = &interface->parties[i];
        if (interface->joints[party->link].dormant) continue;
        double ratio = feosm_transmission_wanted(interface, i, kirchhoff) / party->factored;
        worst = fmax(worst, fmax(ratio, 1 / ratio) + party->shift * (1 + party->tau * party->xi));
    }
    if (subdomain->slope && feosm_subdomain_slopes(subdomain, setting))
        worst =
            fmax(worst, largest_ratio(subdomain, subdomain->slope,
                                      1e-3 * mean_of_work(subdomain) + 1e-30 * subdomain->unit));
    if (thorough && !kirchhoff) {
        memset(subdomain->work, 0, (size_t)subdomain->part->n * sizeof *subdomain->work);
        feosm_conduction_diagonal(subdomain->part, setting->physics, subdomain->T, subdomain->work);
        worst = fmax(worst, largest_ratio(subdomain, subdomain->diagonal, 0));
    }
    feosm_ranks_max(setting->ranks, &worst, 1, err);
    return worst;
}

static feosm_status analyse(feosm_subdomain *subdomain, const feosm_setting *setting,
                            feosm_error *err)
{
    const feosm_part *part = subdomain->part;
    const feosm_interface *interface = setting->interface;
    const feosm_index *first = interface->first_party + subdomain->index;
    feosm_cliques parties = {first[1] - first[0], 0, interface->start + first[0], interface->nodes};
    feosm_matrix_release(&subdomain->pattern);
    if (feosm_conduction_pattern(part, &parties, &subdomain->pattern, err)) return err->status;
    double *xyz = FEOSM_NEW(double, 3 * (size_t)part->n_free, err);
    if (!xyz) return err->status;
    for (feosm_index i = 0; i < part->n_free; i++)
        memcpy(xyz + 3 * (size_t)i, feosm_part_position(part, i), 3 * sizeof *xyz);
    feosm_linear_create(&subdomain->pattern, xyz, part->model->mesh->dimension, subdomain->method,
                        subdomain->sharing, &subdomain->linear, err);
    feosm_free(xyz);
    return err->status;
}

static double *diagonal_entry(feosm_matrix *matrix, feosm_index row)
{
    return &matrix->value[feosm_matrix_find(matrix, row, row)];
}

/* Adds the lumped terms, and notes both diagonals for feosm_subdomain_staleness. */
static feosm_status add_slopes(feosm_subdomain *subdomain, const feosm_setting *setting,
                               feosm_error *err)
{
    feosm_matrix *matrix = &subdomain->pattern;
    bool sloped = feosm_subdomain_slopes(subdomain, setting);
    if (sloped && !subdomain->slope) subdomain->slope = FEOSM_NEW(float, matrix->n, err);
    if (!subdomain->kirchhoff && !subdomain->diagonal)
        subdomain->diagonal = FEOSM_NEW(float, matrix->n, err);
    if (err->status || (subdomain->kirchhoff && !sloped)) return err->status;
    subdomain->unit = matrix->n && *diagonal_entry(matrix, 0) > 0 ? *diagonal_entry(matrix, 0) : 1;
    for (feosm_index i = 0; i < matrix->n; i++) {
        double *entry = diagonal_entry(matrix, i);
        if (!subdomain->kirchhoff) subdomain->diagonal[i] = (float)(*entry / subdomain->unit);
        if (!sloped) continue;
        subdomain->slope[i] = (float)(subdomain->work[i] / subdomain->unit);
        *entry += subdomain->work[i];
    }
    return FEOSM_OK;
}

static void add_robin_terms(feosm_subdomain *subdomain, const feosm_setting *setting)
{
    feosm_interface *interface = setting->interface;
    feosm_matrix *matrix = &subdomain->pattern;
    const feosm_index *first = interface->first_party + subdomain->index, *nodes = interface->nodes;
    for (feosm_index i = first[0]; i < first[1]; i++) {
        feosm_party *party = &interface->parties[i];
        party->shift = 0;
        party->factored =
            feosm_transmission_wanted(interface, i, feosm_subdomain_kirchhoff(subdomain, setting));
        if (!feosm_interface_hosts(interface, i)) continue;
        double conductance = party->factored * interface->links.links[party->link].area;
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
    const feosm_part *part = subdomain->part;
    for (feosm_index i = 0; i < part->n_free; i++)
        if (!floating || floating[part->model->body[part->dof[i]]])
            *diagonal_entry(&subdomain->pattern, i) *= 1 + share;
}

static feosm_status factor_shifted(feosm_subdomain *subdomain, const feosm_setting *setting,
                                   feosm_error *err)
{
    double share = FIRST_SHIFT * (subdomain->method == FEOSM_MULTIGRID ? 100 : 1);
    shift_diagonal(subdomain, setting->floating, share);
    while (
        !feosm_linear_factor(subdomain->linear, &subdomain->pattern, &subdomain->factored, err)) {
        subdomain->factorizations++;
        if (subdomain->factored) break;
        share *= 100;
        if (share > LAST_SHIFT)
            return FEOSM_BAD_INPUT(err,
                                   "%s: the equations are singular or overflow; look for a value "
                                   "with a wrong exponent, and check mesh.scale",
                                   setting->physics->setup->file);
        shift_diagonal(subdomain, NULL, share);
    }
    return err->status;
}

feosm_status feosm_subdomain_factor(feosm_subdomain *subdomain, const feosm_setting *setting,
                                    feosm_error *err)
{
    subdomain->factored = false;
    subdomain->kirchhoff = wants_kirchhoff(subdomain, setting);
    if (!subdomain->linear && analyse(subdomain, setting, err)) return err->status;
    if (!feosm_conduction_matrix(subdomain->part, setting->physics, subdomain->T,
                                 subdomain->kirchhoff, &subdomain->pattern, err) &&
        !add_slopes(subdomain, setting, err)) {
        add_robin_terms(subdomain, setting);
        factor_shifted(subdomain, setting, err);
    }
    feosm_free(subdomain->pattern.value);
    subdomain->pattern.value = NULL;
    return err->status;
}
