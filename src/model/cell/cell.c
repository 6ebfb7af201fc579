/* Gives a unit cell its boundaries: periodic links, or two plates. */
#include "model/build/steps.h"
#include "model/cell/periodic.h"
#include "model/cell/sides.h"

static int first_axis(unsigned axes)
{
    return axes == 0 || axes & 1 ? 0 : axes & 2 ? 1 : 2;
}

static void fix_plate(feosm_model *model, const feosm_surface *plate)
{
    for (const feosm_facet *f = plate->facets; f != plate->facets + plate->count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        for (int k = feosm_facet_corners(model->mesh, f, 0, corners); k-- > 0;)
            model->fixed[model->dofs.of_corner[corners[k]]] = 1;
    }
}

/* Only differences of temperature matter, so one unknown is fixed in each assembly that has none.
 * It then passes no heat. */
static feosm_status pin_assemblies(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    feosm_index *assembly = NULL, count = 0;
    feosm_model_find_assemblies(model, b->setup, &assembly, &count, b->err);
    uint8_t *pinned = FEOSM_NEW(uint8_t, count, b->err);
    for (feosm_index dof = 0; dof < model->dofs.count && !b->err->status; dof++)
        pinned[assembly[model->body[dof]]] |= model->fixed[dof];
    for (feosm_index dof = 0; dof < model->dofs.count && !b->err->status; dof++) {
        uint8_t *has_one = &pinned[assembly[model->body[dof]]];
        if (!*has_one) *has_one = model->fixed[dof] = 1;
    }
    feosm_free(pinned);
    feosm_free(assembly);
    return b->err->status;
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

feosm_status feosm_model_close_cell(feosm_model_builder *b)
{
    if (!b->setup->homogenization.where) return FEOSM_OK;
    for (int c = 0; c < b->model->n_contacts; c++)
        b->model->contacts[c].insulating = b->setup->contacts[c].insulating;
    if (feosm_setup_is_periodic(b->setup) && feosm_model_link_periodic(b)) return b->err->status;
    return pin_assemblies(b);
}
