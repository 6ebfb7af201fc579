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

/* A sheet inside a contact has unknowns of its own. */
static void fix_sheets(feosm_model *model, int axis)
{
    const feosm_elements *cells = &model->mesh->cells;
    for (feosm_index corner = cells->start[feosm_mesh_solid_cells(model->mesh)];
         corner < cells->start[cells->count]; corner++)
        if (feosm_box_sides_at(model->mesh, cells->nodes[corner]) >> 2 * axis & 3)
            model->fixed[model->dofs.of_corner[corner]] = 1;
}

/* The first cell of a sheet that touches a side; -1 if none does. */
static feosm_index find_open_sheet(const feosm_mesh *mesh)
{
    const feosm_elements *cells = &mesh->cells;
    for (feosm_index cell = feosm_mesh_solid_cells(mesh); cell < cells->count; cell++)
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++)
            if (feosm_box_sides_at(mesh, cells->nodes[corner])) return cell;
    return -1;
}

/* The heat in a sheet would leave through a point or a line, which a mortar cannot carry. */
static feosm_status refuse_open_sheets(feosm_model_builder *b)
{
    feosm_index cell = find_open_sheet(b->model->mesh);
    if (cell < 0) return FEOSM_OK;
    const feosm_reference *name = &b->setup->materials[feosm_model_region_of(b->model, cell)].group;
    return FEOSM_BAD_INPUT(b->err,
                           "%s: sheet \"%s\" reaches the edge of a periodic cell, and [sheets] "
                           "cannot cross that; cut the cell so that it lies inside, mesh it as a "
                           "thin material, or set homogenization.boundary = \"plates\"",
                           name->where, name->name);
}

feosm_status feosm_model_fix_plates(feosm_model_builder *b)
{
    const feosm_homogenization_settings *settings = &b->setup->homogenization;
    if (!settings->where || settings->boundary != FEOSM_PLATES) return FEOSM_OK;
    int axis = first_axis(settings->axes);
    feosm_box_sides sides;
    feosm_box_sides_find(b->model, b->setup, b->parent != NULL, &sides, b->err);
    for (int end = 0; end < 2; end++)
        fix_plate(b->model, &sides.at[axis][end]);
    fix_sheets(b->model, axis);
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
    if (feosm_setup_is_periodic(b->setup) &&
        (refuse_open_sheets(b) || feosm_model_link_periodic(b)))
        return b->err->status;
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
