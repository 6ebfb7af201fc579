#include "time/melt.h"

#include "fem/terms/capacity.h"

#include <string.h>

static bool melts(const feosm_material *material)
{
    return material->melting.latent_heat != NULL;
}

static feosm_interval melting_range(const feosm_material *material)
{
    return (feosm_interval){feosm_law_constant(material->melting.from),
                            feosm_law_constant(material->melting.to)};
}

feosm_status feosm_melt_list(const feosm_model *model, const feosm_setup *setup,
                             feosm_region_nodes *melt, feosm_error *err)
{
    for (int r = 0; r < setup->n_materials; r++)
        if (melts(&setup->materials[r]))
            return feosm_region_nodes_list(model, setup, melts, melt, err);
    return FEOSM_OK;
}

feosm_status feosm_melt_fractions(const feosm_region_nodes *melt, const feosm_physics *physics,
                                  const feosm_solution *solution, double *fractions,
                                  feosm_error *err)
{
    int n = physics->model->n_regions;
    double *measures = FEOSM_NEW(double, n, err);
    if (!measures) return err->status;
    memset(fractions, 0, (size_t)n * sizeof *fractions);
    for (const feosm_region_node *node = melt->nodes; node != melt->nodes + melt->count; node++) {
        double T = feosm_solution_T(solution, physics->model, node->dof);
        fractions[node->region] +=
            node->measure * feosm_liquid_fraction(&physics->setup->materials[node->region], T);
        measures[node->region] += node->measure;
    }
    feosm_ranks *ranks = melt->count ? feosm_mesh_ranks(physics->model->mesh) : NULL;
    feosm_ranks_sum(ranks, fractions, (size_t)n, err);
    feosm_ranks_sum(ranks, measures, (size_t)n, err);
    for (int r = 0; r < n; r++)
        fractions[r] = measures[r] > 0 ? fractions[r] / measures[r] : NAN;
    feosm_free(measures);
    return err->status;
}

/* A stair is the difference of T across a cell that holds the front, times the share of the front's
 * range that falls in one cell; but no more than the latent heat would warm it by. */
double feosm_melt_stair(const feosm_physics *physics, const double *T)
{
    const feosm_model *model = physics->model;
    const feosm_elements *cells = &model->mesh->cells;
    double highest = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        const feosm_material *material =
            &physics->setup->materials[feosm_model_region_of(model, cell)];
        if (!melts(material)) continue;
        feosm_interval own = {INFINITY, -INFINITY}, range = melting_range(material);
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++) {
            double value = T[model->dofs.of_corner[corner]];
            own = (feosm_interval){fmin(own.low, value), fmax(own.high, value)};
        }
        double across = own.high - own.low,
               stair = across * across / (across + range.high - range.low);
        if (stair <= highest || own.low > range.high || own.high < range.low) continue;
        feosm_point at = feosm_physics_point(
            physics, feosm_corner_position(model->mesh, cells->start[cell]), range.low);
        highest = fmax(highest, fmin(stair, feosm_law_constant(material->melting.latent_heat) /
                                                feosm_law_value(material->specific_heat, &at)));
    }
    return highest;
}
