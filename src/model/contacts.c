/* Binds the contacts to facets. */
#include "model/build.h"

#include "model/groups.h"

#include <strings.h>

/* Copies the facets that lie between the two groups of `between`, turned to face that way. */
static feosm_status select_between(const feosm_mesh *mesh, const feosm_contact *given,
                                   const feosm_surface *from, feosm_surface *to, feosm_error *err)
{
    size_t capacity = 0;
    uint8_t *side_of = FEOSM_NEW(uint8_t, mesh->n_labels, err); /* a bit for each side */
    for (int k = 0; k < 2 && !err->status; k++) {
        const feosm_group *group =
            feosm_group_require(mesh, mesh->dimension, &given->between[k], "region", err);
        for (feosm_index i = 0; group && i < group->n_labels; i++)
            side_of[group->labels[i]] |= 1U << k;
    }
    for (feosm_index f = 0; f < from->count && !err->status; f++) {
        feosm_facet facet = from->facets[f];
        unsigned first = side_of[mesh->cells.label[facet.cell[0]]];
        unsigned second = side_of[mesh->cells.label[facet.cell[1]]];
        bool forward = (first & 1) && (second & 2), backward = (first & 2) && (second & 1);
        if (!forward && !backward) continue;
        if (!forward) feosm_facet_turn(&facet);
        if (feosm_reserve(&to->facets, &capacity, to->count + 1U, sizeof facet, err)) break;
        to->facets[to->count++] = facet;
    }
    feosm_free(side_of);
    return err->status;
}

static feosm_status bind_group(const feosm_model *model, const feosm_contact *given,
                               feosm_surface *surface, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    const feosm_reference *name = &given->group;
    const feosm_group *group = feosm_group_require(mesh, mesh->dimension - 1, name, "contact", err);
    if (!group || feosm_group_surface(mesh, group, surface, err)) return err->status;
    if (surface->count == 0)
        return FEOSM_BAD_INPUT(err,
                               "%s: contact \"%s\" lies on no side of any cell; embed it in the "
                               "body, or join the two with BooleanFragments",
                               name->where, name->name);
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_facet *facet = &surface->facets[f];
        if (facet->cell[1] < 0)
            return FEOSM_BAD_INPUT(
                err,
                "%s: contact \"%s\" lies on an outer boundary of %s, with material on one side "
                "only; join the bodies with BooleanFragments or Coherence, or couple two "
                "boundaries with faces = [\"a\", \"b\"]",
                name->where, name->name, mesh->path);
        if (model->regions[feosm_model_region_of(model, facet->cell[0])].group->tag >
            model->regions[feosm_model_region_of(model, facet->cell[1])].group->tag)
            feosm_facet_turn(facet);
    }
    if (!given->between[0].name) return FEOSM_OK;

    feosm_surface whole = *surface;
    *surface = (feosm_surface){0};
    if (!select_between(mesh, given, &whole, surface, err) && surface->count < whole.count)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %d of the %d faces of contact \"%s\" are not between \"%s\" and "
                        "\"%s\"; correct `between`, or remove it",
                        given->between[0].where, whole.count - surface->count, whole.count,
                        name->name, given->between[0].name, given->between[1].name);
    feosm_free(whole.facets);
    return err->status;
}

/* The contact is all that two regions share. `joints` is listed when first needed. */
static feosm_status bind_shared(const feosm_mesh *mesh, const feosm_contact *given,
                                feosm_surface *joints, feosm_surface *surface,
                                const feosm_options *options, feosm_error *err)
{
    for (int g = 0; g < mesh->n_groups; g++)
        if (mesh->groups[g].dimension == mesh->dimension - 1 &&
            !strcasecmp(mesh->groups[g].name, given->group.name))
            feosm_tell(options, FEOSM_WARNING,
                       "%s: contact \"%s\" differs from the group \"%s\" in letter case, so it is "
                       "taken as all that its two regions share",
                       given->group.where, given->group.name, mesh->groups[g].name);
    if (!joints->facets && feosm_mesh_list_joints(mesh, &joints->facets, &joints->count, err))
        return err->status;
    if (select_between(mesh, given, joints, surface, err) || surface->count) return err->status;
    return FEOSM_BAD_INPUT(err,
                           "%s: \"%s\" and \"%s\" share no face in %s; join them with "
                           "BooleanFragments or Coherence, or couple two boundaries with faces = "
                           "[\"a\", \"b\"]",
                           given->between[0].where, given->between[0].name, given->between[1].name,
                           mesh->path);
}

static feosm_status bind_faces(const feosm_mesh *mesh, const feosm_contact *given,
                               feosm_surface faces[2], feosm_error *err)
{
    for (int k = 0; k < 2; k++) {
        const feosm_reference *face = &given->faces[k];
        const feosm_group *group =
            feosm_group_require(mesh, mesh->dimension - 1, face, "face", err);
        if (!group || feosm_group_surface(mesh, group, &faces[k], err)) return err->status;
        bool outer = faces[k].count > 0;
        for (feosm_index f = 0; outer && f < faces[k].count; f++)
            outer = faces[k].facets[f].cell[1] < 0;
        if (!outer)
            return FEOSM_BAD_INPUT(err,
                                   "%s: face \"%s\" is not on the outside of %s; where the bodies "
                                   "share their nodes, write [contacts.\"%s\"] without `faces`",
                                   face->where, face->name, mesh->path, face->name);
    }
    return FEOSM_OK;
}

static bool same_surface(const feosm_surface *a, const feosm_surface *b)
{
    bool same = a->count == b->count;
    for (feosm_index f = 0; same && f < a->count; f++)
        same = a->facets[f].cell[0] == b->facets[f].cell[0] &&
               a->facets[f].side[0] == b->facets[f].side[0];
    return same;
}

static feosm_status check_disjoint(const feosm_model *model, const feosm_setup *setup,
                                   feosm_error *err)
{
    uint8_t *taken = FEOSM_NEW(uint8_t, model->mesh->cells.count, err);
    for (int c = 0; c < model->n_contacts && !err->status; c++) {
        const feosm_reference *name = &setup->contacts[c].group;
        if (feosm_sides_meet(taken, &model->contacts[c].surface))
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s: contact \"%s\" shares faces with an earlier contact, so they "
                            "would have two resistances; keep one, or make the groups disjoint",
                            name->where, name->name);
        feosm_sides_add(taken, &model->contacts[c].surface);
        const feosm_surface *faces = model->contacts[c].faces;
        for (int other = 0; other < c && faces[0].count; other++) {
            const feosm_surface *earlier = model->contacts[other].faces;
            for (int k = 0; k < 2; k++)
                if (same_surface(&faces[0], &earlier[k]) &&
                    same_surface(&faces[1], &earlier[1 - k]))
                    feosm_error_set(err, FEOSM_ERROR_INPUT,
                                    "%s: contact \"%s\" couples the same faces as \"%s\"; keep one",
                                    name->where, name->name, setup->contacts[other].group.name);
        }
    }
    feosm_free(taken);
    return err->status;
}

feosm_status feosm_model_bind_contacts(feosm_model *model, const feosm_setup *setup,
                                       const feosm_options *options, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    model->contacts = FEOSM_NEW(feosm_model_contact, setup->n_contacts, err);
    if (!model->contacts) return err->status;
    model->n_contacts = setup->n_contacts;
    feosm_surface joints = {0};
    for (int c = 0; c < model->n_contacts && !err->status; c++) {
        const feosm_contact *given = &setup->contacts[c];
        feosm_model_contact *contact = &model->contacts[c];
        contact->apart = given->faces[0].name != NULL;
        contact->merged = given->perfect && !contact->apart;
        if (contact->apart)
            bind_faces(mesh, given, contact->faces, err);
        else if (given->between[0].name &&
                 !feosm_group_find(mesh, mesh->dimension - 1, given->group.name))
            bind_shared(mesh, given, &joints, &contact->surface, options, err);
        else
            bind_group(model, given, &contact->surface, err);
    }
    feosm_free(joints.facets);
    return err->status ? err->status : check_disjoint(model, setup, err);
}
