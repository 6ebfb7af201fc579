/* Groups the bodies that exchange heat, and checks that something sets each group's level. */
#include "model/model.h"

#include "base/sets.h"

static feosm_index body_at(const feosm_model *model, feosm_index corner)
{
    return model->body[model->dofs.of_corner[corner]];
}

static bool sets_level(const feosm_material *given)
{
    return !feosm_law_is_zero(given->reaction) || feosm_law_reads_T(given->source) ||
           feosm_law_reads_T(given->power);
}

static void anchor_surface(const feosm_model *model, const feosm_surface *surface,
                           const feosm_index *assembly, uint8_t *anchored)
{
    const feosm_index *start = model->mesh->cells.start;
    for (feosm_index f = 0; f < surface->count; f++)
        anchored[assembly[body_at(model, start[surface->facets[f].cell[0]])]] = 1;
}

static void mark_anchored(const feosm_model *model, const feosm_setup *setup,
                          const feosm_index *assembly, uint8_t *anchored)
{
    const feosm_elements *cells = &model->mesh->cells;
    for (int b = 0; b < setup->n_boundaries; b++) {
        const feosm_boundary *given = &setup->boundaries[b];
        if (!given->temperature && feosm_law_is_zero(given->convection_h) &&
            feosm_law_is_zero(given->emissivity) && !feosm_law_reads_T(given->heat_flux) &&
            !feosm_law_reads_T(given->heat_flow))
            continue;
        const feosm_model_boundary *boundary = &model->boundaries[b];
        anchor_surface(model, &boundary->surface, assembly, anchored);
        for (size_t i = 0; i < boundary->n_spots; i++)
            anchored[assembly[body_at(model, boundary->spots[i].corner)]] = 1;
    }
    for (int i = 0; i < model->n_heaters; i++) {
        const feosm_heater *heater = &model->heaters[i];
        if (feosm_law_reads_T(setup->contacts[heater->contact].source))
            anchor_surface(model, &heater->surface, assembly, anchored);
    }
    bool any = false;
    for (int r = 0; r < model->n_regions; r++)
        any = any || sets_level(&setup->materials[r]);
    for (feosm_index cell = 0; any && cell < cells->count; cell++)
        if (sets_level(&setup->materials[feosm_model_region_of(model, cell)]))
            anchored[assembly[body_at(model, cells->start[cell])]] = 1;
}

static feosm_status check_levels(const feosm_model *model, const feosm_setup *setup,
                                 const feosm_index *assembly, feosm_index count, feosm_error *err)
{
    uint8_t *anchored = FEOSM_NEW(uint8_t, count, err);
    if (!anchored) return err->status;
    mark_anchored(model, setup, assembly, anchored);
    bool all = true;
    for (feosm_index i = 0; i < count; i++)
        all = all && anchored[i];
    const feosm_elements *cells = &model->mesh->cells;
    for (feosm_index cell = 0; !all && !err->status && cell < cells->count; cell++) {
        if (anchored[assembly[body_at(model, cells->start[cell])]]) continue;
        const feosm_reference *name = &setup->materials[feosm_model_region_of(model, cell)].group;
        double x[3];
        feosm_cell_centre(model->mesh, cell, x);
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: nothing sets the level of the steady temperature in \"%s\" near (%g, "
                        "%g, %g); give one of its boundaries a temperature, convection or "
                        "radiation%s",
                        name->where, name->name, x[0], x[1], x[2],
                        count == 1 ? ""
                        : model->mesh->cad
                            ? ", or join it to the rest (close the gap in CAD, or bridge it by a "
                              "contact with `faces` and `reach`)"
                            : ", or join it to the rest (BooleanFragments or Coherence in "
                              "Gmsh, or a contact with `faces`)");
    }
    feosm_free(anchored);
    return err->status;
}

feosm_status feosm_model_find_assemblies(const feosm_model *model, const feosm_setup *setup,
                                         feosm_index **assembly, feosm_index *count,
                                         feosm_error *err)
{
    const feosm_term *terms = model->links.terms;
    *assembly = feosm_sets_create(model->n_bodies, err);
    if (!*assembly) return err->status;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        if (setup->contacts[link->owner].insulating) continue;
        for (feosm_index t = link->start + 1; t < link->end; t++)
            feosm_sets_join(*assembly, body_at(model, terms[link->start].corner),
                            body_at(model, terms[t].corner));
    }
    *count = feosm_sets_number(*assembly, model->n_bodies);
    return setup->time.transient || setup->homogenization.where
               ? FEOSM_OK
               : check_levels(model, setup, *assembly, *count, err);
}
