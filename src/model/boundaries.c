/* Binds the boundary conditions to facets. */
#include "model/build.h"

#include "mesh/facets.h"
#include "model/groups.h"

#include <string.h>

/* Sets of facets, as feosm_sides_add keeps them. */
typedef struct {
    uint8_t *resistive; /* contacts with resistance on a matching mesh */
    uint8_t *apart;     /* faces meshed apart */
    uint8_t *fixed;
    uint8_t *listed;
} taken_sides;

static double surface_measure(const feosm_model *model, const feosm_surface *surface)
{
    double measure = 0;
    for (feosm_index f = 0; f < surface->count; f++) {
        double shares[FEOSM_MAX_NODES];
        measure += feosm_facet_lump(model, &surface->facets[f], shares);
    }
    return measure;
}

static void fix_surface(feosm_model *model, const feosm_surface *surface)
{
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        int n = feosm_facet_corners(model->mesh, &surface->facets[f], 0, corners);
        for (int k = 0; k < n; k++)
            model->fixed[model->dofs.of_corner[corners[k]]] = 1;
    }
}

static feosm_status check_listed(const feosm_model_boundary *boundary, const feosm_boundary *given,
                                 const taken_sides *taken, const feosm_options *options,
                                 feosm_error *err)
{
    const char *where = given->group.where, *name = given->group.name;
    const feosm_surface *surface = &boundary->surface;
    if (surface->count == 0)
        return FEOSM_BAD_INPUT(err,
                               "%s: boundary \"%s\" lies on no side of any cell; embed it in the "
                               "body, or join the two with BooleanFragments",
                               where, name);
    if (!boundary->fixed && !feosm_boundary_has_load(given)) return FEOSM_OK;
    if (feosm_sides_meet(taken->resistive, surface))
        return FEOSM_BAD_INPUT(err,
                               "%s: boundary \"%s\" lies on a contact with resistance, which has "
                               "two faces, so it is unclear which is meant; keep only one of the "
                               "two there",
                               where, name);
    if (boundary->fixed && feosm_sides_meet(taken->fixed, surface))
        return FEOSM_BAD_INPUT(err,
                               "%s: boundary \"%s\" shares faces with an earlier boundary that "
                               "also has a temperature; keep one, or make the groups disjoint",
                               where, name);
    if (!boundary->fixed && !(boundary->measure > 0))
        return FEOSM_BAD_INPUT(err,
                               "%s: boundary \"%s\" lies on the axis, where it has no area to "
                               "carry heat; remove it, since the axis needs no condition",
                               where, name);
    if (feosm_sides_meet(taken->apart, surface))
        feosm_tell(options, FEOSM_WARNING,
                   "%s: boundary \"%s\" is also a face of a contact, and its condition applies to "
                   "the covered part too; split the face if it should not",
                   where, name);
    return FEOSM_OK;
}

/* Unless the mesh has a group of this name, it stands for the outside that nothing else claims. */
static const feosm_group EXTERIOR = {.name = "exterior"};

static bool is_exterior(const feosm_mesh *mesh, const feosm_boundary *given)
{
    return !strcmp(given->group.name, EXTERIOR.name) &&
           !feosm_group_find(mesh, mesh->dimension - 1, EXTERIOR.name);
}

static feosm_status list_exterior(const feosm_model *model, const feosm_reference *name,
                                  const taken_sides *taken, feosm_surface *surface,
                                  feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    feosm_index count = 0;
    if (feosm_mesh_list_outside(mesh, &surface->facets, &count, err)) return err->status;
    for (feosm_index f = 0; f < count; f++) {
        const feosm_facet *facet = &surface->facets[f];
        feosm_element side;
        feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &side);
        bool on_axis =
            model->axisymmetric && fmax(side.x[0][0], side.x[1][0]) <= 1e-9 * mesh->high[0];
        if (!on_axis && !feosm_sides_hold(taken->listed, facet) &&
            !feosm_sides_hold(taken->apart, facet))
            surface->facets[surface->count++] = *facet;
    }
    if (surface->count) return FEOSM_OK;
    return FEOSM_BAD_INPUT(
        err, "%s: the other boundaries leave nothing for \"exterior\"; remove it", name->where);
}

static feosm_status bind_listed(feosm_model *model, const feosm_boundary *given,
                                feosm_model_boundary *boundary, taken_sides *taken,
                                const feosm_options *options, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    boundary->fixed = given->temperature != NULL;
    if (is_exterior(mesh, given)) {
        boundary->group = &EXTERIOR;
        list_exterior(model, &given->group, taken, &boundary->surface, err);
    } else {
        boundary->group =
            feosm_group_require(mesh, mesh->dimension - 1, &given->group, "boundary", err);
        if (boundary->group) feosm_group_surface(mesh, boundary->group, &boundary->surface, err);
    }
    if (err->status) return err->status;
    boundary->measure = surface_measure(model, &boundary->surface);
    boundary->insulated = !boundary->fixed && !feosm_boundary_has_load(given);
    if (check_listed(boundary, given, taken, options, err)) return err->status;
    feosm_sides_add(taken->listed, &boundary->surface);
    if (boundary->fixed) {
        feosm_sides_add(taken->fixed, &boundary->surface);
        fix_surface(model, &boundary->surface);
    }
    return FEOSM_OK;
}

/* An outer group that the case leaves wholly alone is reported too, for its temperatures. */
static feosm_status bind_unlisted(feosm_model *model, const feosm_group *group,
                                  const taken_sides *taken, feosm_error *err)
{
    feosm_surface surface = {0};
    if (feosm_group_surface(model->mesh, group, &surface, err)) return err->status;
    bool insulated = surface.count > 0 && !feosm_sides_meet(taken->listed, &surface) &&
                     !feosm_sides_meet(taken->apart, &surface);
    for (feosm_index f = 0; insulated && f < surface.count; f++)
        insulated = surface.facets[f].cell[1] < 0;
    bool own_name =
        feosm_group_find(model->mesh, group->dimension, feosm_group_name_of(group).text) == group;
    if (insulated && own_name)
        model->boundaries[model->n_boundaries++] =
            (feosm_model_boundary){group, surface, surface_measure(model, &surface), false, true};
    else
        feosm_free(surface.facets);
    return FEOSM_OK;
}

feosm_status feosm_model_bind_boundaries(feosm_model *model, const feosm_setup *setup,
                                         const feosm_options *options, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    size_t n_cells = (size_t)mesh->cells.count;
    uint8_t *sides = FEOSM_NEW(uint8_t, 4 * n_cells, err);
    model->boundaries = FEOSM_NEW(feosm_model_boundary, setup->n_boundaries + mesh->n_groups, err);
    model->fixed = FEOSM_NEW(uint8_t, model->dofs.count, err);
    if (err->status) goto done;

    taken_sides taken = {sides, sides + n_cells, sides + 2 * n_cells, sides + 3 * n_cells};
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_model_contact *contact = &model->contacts[c];
        if (!contact->merged) feosm_sides_add(taken.resistive, &contact->surface);
        feosm_sides_add(taken.apart, &contact->faces[0]);
        feosm_sides_add(taken.apart, &contact->faces[1]);
    }
    model->n_boundaries = setup->n_boundaries;
    for (int last = 0; last < 2; last++)
        for (int b = 0; b < setup->n_boundaries && !err->status; b++)
            if (is_exterior(mesh, &setup->boundaries[b]) == last)
                bind_listed(model, &setup->boundaries[b], &model->boundaries[b], &taken, options,
                            err);
    for (int g = 0; g < mesh->n_groups && !err->status; g++)
        if (mesh->groups[g].dimension == mesh->dimension - 1 && !mesh->groups[g].entity)
            bind_unlisted(model, &mesh->groups[g], &taken, err);
done:
    feosm_free(sides);
    return err->status;
}
