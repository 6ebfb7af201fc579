/* Binds the contacts to facets. */
#include "model/build/steps.h"

#include "mesh/check/check.h"
#include "mesh/corners.h"
#include "mesh/keys.h"
#include "model/groups.h"

static feosm_status find_between(feosm_model_builder *b, const feosm_reference between[2],
                                 const feosm_group *groups[2])
{
    for (int k = 0; k < 2 && !b->err->status; k++)
        groups[k] = feosm_lookup_require(&b->lookup, b->model->mesh->dimension, &between[k],
                                         "region", b->err);
    return b->err->status;
}

/* Keeps the facets that lie between two groups, turned to face that way. `side_of` has a byte for
 * each label, and is all 0 before and after. */
static void keep_between(const feosm_mesh *mesh, const feosm_group *const groups[2],
                         uint8_t *side_of, feosm_surface *surface)
{
    for (int k = 0; k < 2; k++)
        for (feosm_index i = 0; i < groups[k]->n_labels; i++)
            side_of[groups[k]->labels[i]] |= 1U << k;
    feosm_index kept = 0;
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_facet facet = surface->facets[f];
        unsigned first = side_of[mesh->cells.label[facet.cell[0]]];
        unsigned second = side_of[mesh->cells.label[facet.cell[1]]];
        bool forward = (first & 1) && (second & 2), backward = (first & 2) && (second & 1);
        if (!forward) feosm_facet_turn(&facet);
        if (forward || backward) surface->facets[kept++] = facet;
    }
    surface->count = kept;
    for (int k = 0; k < 2; k++)
        for (feosm_index i = 0; i < groups[k]->n_labels; i++)
            side_of[groups[k]->labels[i]] = 0;
}

feosm_status feosm_model_find_shared(feosm_model_builder *b, const feosm_reference between[2],
                                     const feosm_group *groups[2], feosm_surface *surface)
{
    if (!find_between(b, between, groups) &&
        !feosm_lookup_joints(&b->lookup, groups, surface, b->err))
        keep_between(b->model->mesh, groups, b->side_of, surface);
    return b->err->status;
}

static feosm_status bind_group(feosm_model_builder *b, const feosm_contact *given,
                               feosm_surface *surface)
{
    const feosm_model *model = b->model;
    const feosm_mesh *mesh = model->mesh;
    feosm_error *err = b->err;
    const feosm_reference *name = &given->group;
    const feosm_group *group =
        feosm_lookup_require(&b->lookup, mesh->dimension - 1, name, "contact", err);
    if (!group || feosm_lookup_faces(&b->lookup, group, surface, err)) return err->status;
    if (surface->count == 0)
        return FEOSM_BAD_INPUT(err,
                               "%s: contact \"%s\" lies on no side of any cell; embed it in the "
                               "body, or join the two with BooleanFragments",
                               name->where, name->name);
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_facet *facet = &surface->facets[f];
        if (facet->cell[1] < 0 && !given->between[0].name && feosm_model_sheet_on(b, facet) >= 0)
            continue;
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
    const feosm_group *groups[2] = {NULL, NULL};
    feosm_index all = surface->count;
    if (!given->between[0].name || find_between(b, given->between, groups)) return err->status;
    keep_between(mesh, groups, b->side_of, surface);
    if (surface->count == all) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err,
                           "%s: %d of the %d faces of contact \"%s\" are not between \"%s\" and "
                           "\"%s\"; correct `between`, or remove it",
                           given->between[0].where, all - surface->count, all, name->name,
                           given->between[0].name, given->between[1].name);
}

/* The contact is all that two regions share. */
static feosm_status bind_shared(feosm_model_builder *b, const feosm_contact *given,
                                feosm_surface *surface)
{
    const feosm_mesh *mesh = b->model->mesh;
    feosm_error *err = b->err;
    const feosm_group *groups[2] = {NULL, NULL};
    const feosm_group *alike =
        feosm_lookup_find_any_case(&b->lookup, mesh->dimension - 1, given->group.name);
    if (alike)
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: contact \"%s\" differs from the group \"%s\" in letter case, so it is "
                   "taken as all that its two regions share",
                   given->group.where, given->group.name, alike->name);
    if (feosm_model_find_shared(b, given->between, groups, surface)) return err->status;
    if (surface->count || feosm_setup_is_periodic(b->setup)) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err, "%s: \"%s\" and \"%s\" share no face in %s; %s",
                           given->between[0].where, given->between[0].name, given->between[1].name,
                           mesh->path, feosm_unjoined_remedy(mesh));
}

/* Stands for two faces, in either order. */
static uint64_t hash_faces(const feosm_surface faces[2])
{
    uint64_t product = 1;
    for (int k = 0; k < 2; k++) {
        uint64_t sum = 0;
        for (const feosm_facet *f = faces[k].facets; f < faces[k].facets + faces[k].count; f++)
            sum += feosm_node_hash(f->cell[0]) * feosm_node_hash(-2 - f->side[0]);
        product *= 2 * sum + 1;
    }
    return product;
}

static feosm_status check_disjoint(const feosm_model *model, const feosm_setup *setup,
                                   feosm_error *err)
{
    uint8_t *taken = FEOSM_NEW(uint8_t, model->mesh->cells.count, err);
    int *owner = FEOSM_NEW(int, model->n_contacts, err); /* by pair of faces */
    feosm_keys pairs = {0};
    for (int c = 0; c < model->n_contacts && !err->status; c++) {
        const feosm_reference *name = &setup->contacts[c].group;
        if (feosm_sides_meet(taken, &model->contacts[c].surface))
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s: contact \"%s\" shares faces with an earlier contact, so they "
                            "would have two resistances; keep one, or make the groups disjoint",
                            name->where, name->name);
        feosm_sides_add(taken, &model->contacts[c].surface);
        if (!model->contacts[c].apart) continue;
        feosm_index known = pairs.count;
        feosm_index pair = feosm_keys_add(&pairs, hash_faces(model->contacts[c].faces), err);
        if (pair == known)
            owner[pair] = c;
        else if (pair >= 0)
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s: contact \"%s\" couples the same faces as \"%s\"; keep one",
                            name->where, name->name, setup->contacts[owner[pair]].group.name);
    }
    feosm_keys_release(&pairs);
    feosm_free(owner);
    feosm_free(taken);
    return err->status;
}

static feosm_status bind_matching(feosm_model_builder *b, const feosm_contact *given,
                                  feosm_model_contact *contact)
{
    for (int side = 0; side < 2; side++)
        if (feosm_model_find_sheet(b, given->between[side].name) >= 0)
            return feosm_model_bind_to_sheet(b, given, side, &contact->surface);
    bool shared = given->between[0].name &&
                  !feosm_lookup_find(&b->lookup, b->model->mesh->dimension - 1, given->group.name);
    if ((shared ? bind_shared : bind_group)(b, given, &contact->surface) ||
        (given->between[0].name && find_between(b, given->between, contact->between)))
        return b->err->status;
    return feosm_model_yield_to_sheets(b, given, &contact->surface);
}

feosm_status feosm_model_bind_contacts(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    model->contacts = FEOSM_NEW(feosm_model_contact, b->setup->n_contacts, b->err);
    if (!model->contacts) return b->err->status;
    model->n_contacts = b->setup->n_contacts;
    for (int c = 0; c < model->n_contacts && !b->err->status; c++) {
        const feosm_contact *given = &b->setup->contacts[c];
        feosm_model_contact *contact = &model->contacts[c];
        if (given->periodic) continue;
        contact->apart = given->faces[0].name != NULL;
        contact->merged = given->perfect && !contact->apart;
        if (!contact->apart) bind_matching(b, given, contact);
    }
    if (b->err->status || feosm_model_bind_faces(b)) return b->err->status;
    return check_disjoint(model, b->setup, b->err);
}
