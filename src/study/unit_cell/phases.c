#include "study/unit_cell/phases.h"

#include "base/sets.h"
#include "model/cell/sides.h"

/* The most axes along which one piece of a region reaches from end to end. */
static int count_spanned_axes(const feosm_model *model, int region, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    const feosm_elements *cells = &mesh->cells;
    feosm_index *sets = feosm_sets_create(mesh->n_nodes, err);
    uint8_t *touched = FEOSM_NEW(uint8_t, mesh->n_nodes, err); /* by set */
    int most = 0;
    if (err->status) goto done;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        if (feosm_model_region_of(model, cell) != region) continue;
        for (feosm_index corner = cells->start[cell] + 1; corner < cells->start[cell + 1]; corner++)
            feosm_sets_join(sets, cells->nodes[corner - 1], cells->nodes[corner]);
    }
    for (feosm_index node = 0; node < mesh->n_nodes; node++)
        touched[feosm_sets_find(sets, node)] |= feosm_box_sides_at(mesh, node);
    for (feosm_index node = 0; node < mesh->n_nodes; node++) {
        int count = 0;
        for (int axis = 0; axis < 3; axis++)
            count += (touched[node] >> 2 * axis & 3) == 3;
        if (count > most) most = count;
    }
done:
    feosm_free(touched);
    feosm_free(sets);
    return most;
}

/* Of two regions, the one that spans the cell along every axis while the other spans none. */
static int find_matrix(const feosm_model *model, feosm_error *err)
{
    if (model->n_regions != 2 || model->n_sheets) return FEOSM_NO_MATRIX;
    const int spanned[2] = {count_spanned_axes(model, 0, err), count_spanned_axes(model, 1, err)};
    for (int r = 0; r < 2; r++)
        if (spanned[r] == model->mesh->dimension && spanned[!r] == 0) return r;
    return FEOSM_NO_MATRIX;
}

/* A perfect contact has no links, but on faces meshed apart. */
static void measure_contacts(const feosm_solver_view *view, double volume, double *area,
                             double in_series[3])
{
    const feosm_model *model = view->op->model;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        area[link->owner] += link->area / volume;
        for (int i = 0; i < 3; i++)
            in_series[i] += link->area / volume * view->solution->resistance[l] * link->normal[i] *
                            link->normal[i];
    }
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_surface *surface = &model->contacts[c].surface;
        double shares[FEOSM_MAX_NODES];
        for (feosm_index f = 0; model->contacts[c].merged && f < surface->count; f++)
            area[c] += feosm_facet_lump(model, &surface->facets[f], shares) / volume;
    }
}

static double volume_of(const feosm_physics *physics, int region)
{
    const feosm_model *model = physics->model;
    const feosm_model_region *own = &model->regions[region];
    const feosm_law *thickness = physics->properties[region].given->thickness;
    if (!thickness) return physics->properties[region].measure;
    double volume = 0, shares[FEOSM_MAX_NODES];
    for (feosm_index cell = own->first_cell; cell < own->first_cell + own->n_cells; cell++) {
        feosm_point at = {.T = 0};
        feosm_cell_centre(model->mesh, cell, at.x);
        volume += feosm_law_value(thickness, &at) *
                  feosm_facet_lump(model, feosm_sheet_carrier(model->mesh, cell), shares);
    }
    return volume;
}

double *feosm_phases_measure(const feosm_solver_view *view, feosm_cell *cell, feosm_error *err)
{
    const feosm_model *model = view->op->model;
    double *values = FEOSM_NEW(double, model->n_regions + model->n_contacts, err), volume = 1;
    if (!values) return NULL;
    cell->dimension = model->mesh->dimension;
    for (int axis = 0; axis < cell->dimension; axis++)
        volume *= cell->size[axis] = model->mesh->high[axis] - model->mesh->low[axis];
    for (int r = 0; r < model->n_regions; r++)
        values[r] = volume_of(view->op->physics, r) / volume;
    measure_contacts(view, volume, values + model->n_regions, cell->in_series);
    cell->fraction = values;
    cell->area = values + model->n_regions;
    cell->matrix = find_matrix(model, err);
    return values;
}
