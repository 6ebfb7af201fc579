/* Binds the boundary conditions to facets. */
#include "model/build/steps.h"

#include "mesh/search/axis.h"
#include "model/groups.h"

#include <string.h>

/* Sets of facets, as feosm_sides_add keeps them. */
typedef struct {
    uint8_t *resistive; /* contacts with resistance on a matching mesh */
    uint8_t *faces;     /* of contacts that were meshed apart */
    uint8_t *covered;   /* those of them that the other face covers, if only in part */
    uint8_t *fixed;
    uint8_t *listed;
} taken_sides;

static void fix_surface(feosm_model *model, const feosm_surface *surface)
{
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        int n = feosm_facet_corners(model->mesh, &surface->facets[f], 0, corners);
        for (int k = 0; k < n; k++)
            model->fixed[model->dofs.of_corner[corners[k]]] = 1;
    }
}

static bool has_facet_on_axis(const feosm_model *model, const feosm_surface *surface)
{
    for (feosm_index f = 0; model->axisymmetric && f < surface->count; f++)
        if (feosm_facet_on_axis(model->mesh, &surface->facets[f])) return true;
    return false;
}

static feosm_status check_listed(const feosm_model_boundary *boundary, const feosm_boundary *given,
                                 const taken_sides *taken, feosm_error *err)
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
    if (!boundary->fixed && !(boundary->measure > 0))
        return FEOSM_BAD_INPUT(err,
                               "%s: boundary \"%s\" lies on the axis, where it has no area to "
                               "carry heat; remove it, since the axis needs no condition",
                               where, name);
    return FEOSM_OK;
}

/* Names the first boundary that holds one of the facets which this one fixes too. */
static feosm_status refuse_fixed_twice(const feosm_model_builder *b, const feosm_boundary *given,
                                       const feosm_surface *surface, const uint8_t *fixed)
{
    const feosm_facet *shared = surface->facets;
    while (!feosm_sides_hold(fixed, shared))
        shared++;
    const feosm_reference *other = &given->group;
    for (int i = 0; i < b->setup->n_boundaries && other == &given->group; i++) {
        const feosm_model_boundary *earlier = &b->model->boundaries[i];
        for (feosm_index f = 0; earlier->fixed && f < earlier->surface.count; f++)
            if (earlier->surface.facets[f].cell[0] == shared->cell[0] &&
                earlier->surface.facets[f].side[0] == shared->side[0])
                other = &b->setup->boundaries[i].group;
    }
    const feosm_box box = feosm_facet_box(b->model->mesh, shared);
    const int region = feosm_model_region_of(b->model, shared->cell[0]);
    return FEOSM_BAD_INPUT(b->err,
                           "%s: boundary \"%s\" shares faces with \"%s\" (%s), which also has a "
                           "temperature, on \"%s\" near (%g, %g, %g); keep one, or make them "
                           "disjoint",
                           given->group.where, given->group.name, other->name, other->where,
                           b->setup->materials[region].group.name, (box.low[0] + box.high[0]) / 2,
                           (box.low[1] + box.high[1]) / 2, (box.low[2] + box.high[2]) / 2);
}

/* Says where a boundary does not do what its user may expect. */
static void warn_of_listed(const feosm_model_builder *b, const feosm_model_boundary *boundary,
                           const feosm_boundary *given, bool covered)
{
    const char *where = given->group.where, *name = given->group.name;
    bool bare = !boundary->fixed && !feosm_boundary_has_load(given);
    if (bare && feosm_surface_has_inner_facet(&boundary->surface))
        feosm_tell(
            b->options, FEOSM_WARNING,
            "%s: boundary \"%s\" lies inside the body, so it is not insulated, and its "
            "heat_flow leaves out what crosses it; list it under [contacts], with resistance "
            "= 0 to read that flow or conductance = 0 to insulate it",
            where, name);
    if (covered)
        feosm_tell(b->options, FEOSM_WARNING, "%s: boundary \"%s\" is also a face of a contact, %s",
                   where, name,
                   bare ? "so it is not insulated, and its heat_flow leaves out the contact's"
                        : "and its condition applies to the covered part too; if it should not, "
                          "give it to \"exterior\", which holds only the uncovered part, or split "
                          "the face");
    if (boundary->fixed && has_facet_on_axis(b->model, &boundary->surface))
        feosm_tell(
            b->options, FEOSM_WARNING,
            "%s: boundary \"%s\" fixes the temperature on the axis, which has no area to act "
            "on, so its effect fades as the mesh is refined; leave the axis without a "
            "condition, or draw the wire or bore with its radius",
            where, name);
}

/* Unless the mesh has a group of this name, it stands for the outside that nothing else claims. */
static const feosm_group EXTERIOR = {.name = "exterior"};

static bool is_exterior(const feosm_model_builder *b, const feosm_boundary *given)
{
    return !strcmp(given->group.name, EXTERIOR.name) &&
           !feosm_lookup_find(&b->lookup, b->model->mesh->dimension - 1, EXTERIOR.name);
}

/* A temperature holds whole facets, so it takes those that mostly belong to the surface. */
static void round_to_facets(const feosm_model *model, feosm_surface *surface)
{
    feosm_index kept = 0;
    for (feosm_index f = 0; f < surface->count; f++) {
        double shares[FEOSM_MAX_NODES];
        if (2 * feosm_surface_lump(model, surface, f, shares) >=
            feosm_facet_lump(model, &surface->facets[f], shares))
            surface->facets[kept++] = surface->facets[f];
    }
    feosm_free(surface->first_piece);
    feosm_free(surface->pieces);
    *surface = (feosm_surface){.count = kept, .facets = surface->facets};
}

static feosm_status bind_exterior(feosm_model_builder *b, const feosm_boundary *given,
                                  feosm_model_boundary *boundary, const taken_sides *taken)
{
    boundary->group = &EXTERIOR;
    if (feosm_model_list_exterior(b, taken->listed, &boundary->surface)) return b->err->status;
    boundary->measure = feosm_surface_measure(b->model, &boundary->surface);
    if (boundary->fixed && boundary->surface.first_piece)
        round_to_facets(b->model, &boundary->surface);
    if (boundary->surface.count) return FEOSM_OK;
    return FEOSM_BAD_INPUT(b->err,
                           "%s: the other boundaries leave nothing for \"exterior\"; remove it",
                           given->group.where);
}

static feosm_status bind_group(feosm_model_builder *b, const feosm_boundary *given,
                               feosm_model_boundary *boundary)
{
    boundary->group = feosm_lookup_require(&b->lookup, b->model->mesh->dimension - 1, &given->group,
                                           "boundary", b->err);
    if (boundary->group &&
        !feosm_lookup_faces(&b->lookup, boundary->group, &boundary->surface, b->err))
        boundary->measure = feosm_surface_measure(b->model, &boundary->surface);
    return b->err->status;
}

static feosm_status bind_listed(feosm_model_builder *b, const feosm_boundary *given,
                                feosm_model_boundary *boundary, taken_sides *taken)
{
    const feosm_surface *surface = &boundary->surface;
    bool exterior = is_exterior(b, given);
    if (!exterior && feosm_model_find_marked(b, given->group.name))
        return feosm_model_bind_spots(b, given, boundary);
    boundary->fixed = given->temperature != NULL;
    if ((exterior ? bind_exterior(b, given, boundary, taken) : bind_group(b, given, boundary)) ||
        check_listed(boundary, given, taken, b->err))
        return b->err->status;
    if (boundary->fixed && feosm_sides_meet(taken->fixed, surface))
        return refuse_fixed_twice(b, given, surface, taken->fixed);
    bool covered = !exterior && feosm_sides_meet(taken->covered, surface);
    boundary->insulated = !boundary->fixed && !feosm_boundary_has_load(given) && !covered &&
                          !feosm_surface_has_inner_facet(surface);
    /* Such a table is there to give a contact's face its name, and leaves the rest to "exterior".
     */
    if (covered && boundary->group->chosen && !boundary->fixed && !feosm_boundary_has_load(given))
        return FEOSM_OK;
    warn_of_listed(b, boundary, given, covered);
    feosm_sides_add(taken->listed, surface);
    if (boundary->fixed) feosm_sides_add(taken->fixed, surface);
    return FEOSM_OK;
}

/* An outer group that the case leaves wholly alone is reported too, for its temperatures. */
static feosm_status bind_unlisted(feosm_model_builder *b, const feosm_group *group,
                                  const taken_sides *taken)
{
    feosm_model *model = b->model;
    feosm_surface surface = {0};
    if (!feosm_lookup_faces(&b->lookup, group, &surface, b->err) && surface.count > 0 &&
        !feosm_sides_meet(taken->listed, &surface) && !feosm_sides_meet(taken->faces, &surface) &&
        !feosm_surface_has_inner_facet(&surface) &&
        feosm_lookup_find(&b->lookup, group->dimension, feosm_group_name_of(group).text) == group)
        model->boundaries[model->n_boundaries++] =
            (feosm_model_boundary){.group = group,
                                   .surface = surface,
                                   .measure = feosm_surface_measure(model, &surface),
                                   .insulated = true};
    else
        feosm_free(surface.facets);
    return b->err->status;
}

static void take_contact(const feosm_mesh *mesh, const feosm_model_contact *contact,
                         const feosm_facing *facing, taken_sides *taken)
{
    /* A boundary on a sheet acts on that, whatever contacts it has. */
    for (feosm_index f = 0; f < contact->surface.count && !contact->merged; f++) {
        feosm_facet *facet = &contact->surface.facets[f];
        if (!feosm_cell_is_sheet(mesh, facet->cell[0]) &&
            !feosm_cell_is_sheet(mesh, facet->cell[1]))
            feosm_sides_add(taken->resistive, &(feosm_surface){.count = 1, .facets = facet});
    }
    for (int s = 0; s < 2; s++) {
        const feosm_surface *face = &contact->faces[s ^ contact->finer];
        feosm_sides_add(taken->faces, face);
        for (size_t i = 0; i < facing->count; i++)
            feosm_sides_add(
                taken->covered,
                &(feosm_surface){.count = 1, .facets = &face->facets[facing->pieces[i].facet[s]]});
    }
}

feosm_status feosm_model_bind_boundaries(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    const feosm_setup *setup = b->setup;
    const feosm_mesh *mesh = model->mesh;
    size_t n = (size_t)mesh->cells.count;
    uint8_t *sides = FEOSM_NEW(uint8_t, 5 * n, b->err);
    model->boundaries =
        FEOSM_NEW(feosm_model_boundary, setup->n_boundaries + mesh->n_groups, b->err);
    if (b->err->status) goto done;

    taken_sides taken = {sides, sides + n, sides + 2 * n, sides + 3 * n, sides + 4 * n};
    for (int c = 0; c < model->n_contacts; c++)
        take_contact(mesh, &model->contacts[c], &b->facing[c], &taken);
    model->n_boundaries = setup->n_boundaries;
    for (int last = 0; last < 2; last++)
        for (int i = 0; i < setup->n_boundaries && !b->err->status; i++)
            if (is_exterior(b, &setup->boundaries[i]) == last)
                bind_listed(b, &setup->boundaries[i], &model->boundaries[i], &taken);
    for (int g = 0; g < mesh->n_groups && !b->err->status; g++)
        if (mesh->groups[g].dimension == mesh->dimension - 1 && !mesh->groups[g].entity)
            bind_unlisted(b, &mesh->groups[g], &taken);
    if (!b->err->status) feosm_model_lift_onto_sheets(b);
done:
    feosm_free(sides);
    return b->err->status;
}

feosm_status feosm_model_fix_boundaries(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    model->fixed = FEOSM_NEW(uint8_t, model->dofs.count, b->err);
    for (int i = 0; model->fixed && i < model->n_boundaries; i++)
        if (model->boundaries[i].fixed) fix_surface(model, &model->boundaries[i].surface);
    return b->err->status;
}
