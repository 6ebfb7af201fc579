/* The loads' share of a preconditioner: what of their derivative is symmetric and resists. */
#include "fem/loads.h"

#include "base/machine.h"
#include "fem/loads/response.h"

#include <string.h>

bool feosm_loads_have_slope(const feosm_part *part, const feosm_physics *physics)
{
    bool any = feosm_storage_rate(physics) != 0;
    for (int s = 0; s < part->loads->count; s++)
        any = any || feosm_site_has(&part->loads->sites[s], FEOSM_EXCHANGE);
    return any;
}

static double slope_at(const feosm_site *site, feosm_physics *physics, bool stores, feosm_index i,
                       double T)
{
    double losing = 0, storing = 0;
    for (int k = 0; k < site->n_terms; k++) {
        const feosm_load_term *term = &site->load->terms[k];
        if (term->kind == FEOSM_STORAGE ? !stores : !term->factors.response) continue;
        double weight = term->factor * feosm_site_diagonal(site, k, i);
        if (term->kind == FEOSM_STORAGE)
            storing += weight * feosm_response_value(site, physics, term, i, T);
        else
            losing -= weight * feosm_response_derivative(site, physics, term, i, T, 1, NULL);
    }
    return (losing > 0 ? losing : 0) + (storing > 0 ? feosm_storage_rate(physics) * storing : 0);
}

/* The diagonal, in the site's workspace; NULL if there is none. */
static double *find_slopes(feosm_site *site, feosm_physics *physics, feosm_temperature T)
{
    bool stores = feosm_storage_rate(physics) != 0 && feosm_site_store(site, physics);
    if (!stores && !feosm_site_has(site, FEOSM_EXCHANGE)) return NULL;
#pragma omp parallel for if (site->nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < site->nodal->count; i++)
        site->values[i] = slope_at(site, physics, stores, i, feosm_site_temperature(site, T, i));
    return site->values;
}

void feosm_loads_slope(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                       double *slope)
{
    for (int s = 0; s < part->loads->count; s++) {
        feosm_site *site = &part->loads->sites[s];
        const double *own = find_slopes(site, physics, T);
        for (feosm_index i = 0; own && i < site->nodal->count; i++)
            slope[site->nodal->nodes[i]] += own[i];
    }
}

/* Adds the mass matrix, scaled on both sides to have this diagonal, which it overwrites. That is
 * exact for a slope that is the same throughout, and never has a negative direction. */
static void add_scaled_mass(const feosm_site *site, double *diagonal, feosm_matrix *matrix)
{
    for (feosm_index i = 0; i < site->nodal->count; i++) {
        double own = site->mass.diagonal[i];
        diagonal[i] = own > 0 ? sqrt(diagonal[i] / own) : 0;
    }
    feosm_mass_assemble(&site->mass, diagonal, site->nodal->nodes, matrix);
}

void feosm_loads_add_matrix(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                            const double *factor, feosm_matrix *matrix)
{
    for (int s = 0; s < part->loads->count; s++) {
        feosm_site *site = &part->loads->sites[s];
        double *diagonal = find_slopes(site, physics, T);
        for (feosm_index i = 0; diagonal && i < site->nodal->count; i++) {
            feosm_index node = site->nodal->nodes[i];
            if (node >= matrix->n) continue;
            if (factor) diagonal[i] *= factor[node];
            if (!site->mass.kept)
                matrix->value[feosm_matrix_find(matrix, node, node)] += diagonal[i];
        }
        if (diagonal && site->mass.kept) add_scaled_mass(site, diagonal, matrix);
    }
}
