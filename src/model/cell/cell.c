/* Gives a unit cell its boundaries: periodic links, or two plates. */
#include "model/build/steps.h"
#include "model/cell/periodic.h"
#include "model/cell/sides.h"

#include <math.h>

/* The pins stay well placed while no conductivity changes by more than this factor. */
static const double STILL_FIRM = 100;

static int first_axis(unsigned axes)
{
    return axes == 0 || axes & 1 ? 0 : axes & 2 ? 1 : 2;
}

static void fix_plate(feosm_model *model, const feosm_surface *plate)
{
    for (feosm_index f = 0; f < plate->count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        for (int k = feosm_facet_corners(model->mesh, &plate->facets[f], 0, corners); k-- > 0;)
            model->fixed[model->dofs.of_corner[corners[k]]] = 1;
    }
}

feosm_status feosm_model_fix_plates(feosm_model_builder *b)
{
    const feosm_homogenization_settings *settings = &b->setup->homogenization;
    if (!settings->where || settings->boundary != FEOSM_PLATES) return FEOSM_OK;
    feosm_box_sides sides;
    feosm_box_sides_find(b->model, b->setup, b->parent != NULL, &sides, b->err);
    for (int end = 0; end < 2; end++)
        fix_plate(b->model, &sides.at[first_axis(settings->axes)][end]);
    feosm_box_sides_release(&sides);
    return b->err->status;
}

static double rough_conductivity(const feosm_model *model, const feosm_setup *setup, int region)
{
    feosm_point at = {.T = setup->homogenization.temperature};
    feosm_cell_centre(model->mesh, model->regions[region].first_cell, at.x);
    return feosm_law_value(setup->materials[region].conductivity[0][0], &at);
}

/* Only differences of temperature matter, so one unknown is fixed in each assembly that has none.
 * It then passes no heat. It lies in the best conductor: on a pin in a pore, all else would float.
 */
static feosm_status pin_assemblies(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index *assembly = NULL, count = 0;
    feosm_model_find_assemblies(model, b->setup, &assembly, &count, b->err);
    feosm_index *best = feosm_indices_create(count, -1, b->err); /* a cell of each */
    for (feosm_index cell = 0; cell < cells->count && !b->err->status; cell++) {
        feosm_index *own = &best[assembly[model->body[model->dofs.of_corner[cells->start[cell]]]]];
        if (*own < 0 || model->regions[feosm_model_region_of(model, cell)].firmness >
                            model->regions[feosm_model_region_of(model, *own)].firmness)
            *own = cell;
    }
    for (feosm_index dof = 0; dof < model->dofs.count && !b->err->status; dof++)
        if (model->fixed[dof]) best[assembly[model->body[dof]]] = -1;
    for (feosm_index i = 0; i < count && !b->err->status; i++)
        if (best[i] >= 0) model->fixed[model->dofs.of_corner[cells->start[best[i]]]] = 1;
    feosm_free(best);
    feosm_free(assembly);
    return b->err->status;
}

feosm_status feosm_model_close_cell(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    if (!b->setup->homogenization.where) return FEOSM_OK;
    for (int r = 0; r < model->n_regions; r++)
        model->regions[r].firmness = rough_conductivity(model, b->setup, r);
    for (int c = 0; c < model->n_contacts; c++)
        model->contacts[c].insulating = b->setup->contacts[c].insulating;
    if (feosm_setup_is_periodic(b->setup) && feosm_model_link_periodic(b)) return b->err->status;
    return pin_assemblies(b);
}

bool feosm_model_pins_fit(const feosm_model *model, const feosm_setup *setup)
{
    bool fit = true;
    for (int r = 0; r < model->n_regions && fit; r++)
        fit = fabs(log(rough_conductivity(model, setup, r) / model->regions[r].firmness)) <
              log(STILL_FIRM);
    for (int c = 0; c < model->n_contacts && fit; c++)
        fit = model->contacts[c].insulating == setup->contacts[c].insulating;
    return fit;
}
