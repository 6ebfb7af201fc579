/* Finds the faces of the contacts that were meshed apart.
 *
 * One face may carry thousands of contacts, as a board does its parts. So each group is listed
 * once, and a contact takes only the facets that are near its other face. */
#include "model/build/steps.h"

#include "base/vector.h"
#include "model/links.h"

#include <stdlib.h>

enum { PER_LEAF = 8 };

typedef struct {
    const feosm_mesh *mesh;
    feosm_surface surface;
    feosm_tree tree;
    double size;     /* the diagonal of its bounding box */
    double fineness; /* the mean size of its facets */
} face_group;

/* Widened to hold a facet's sag, and the neighbours that share its nodes. */
static void bound_facets(const void *context, feosm_index first, feosm_index end, feosm_box *box)
{
    const face_group *group = context;
    for (feosm_index f = first; f < end; f++) {
        feosm_box more = feosm_facet_box(group->mesh, &group->surface.facets[f]);
        double size = feosm_distance(more.low, more.high);
        for (int k = 0; k < 3; k++) {
            more.low[k] -= size;
            more.high[k] += size;
        }
        if (f == first) *box = more;
        feosm_box_enclose(box, &more);
    }
}

static const face_group *list_group(feosm_model_builder *b, const feosm_reference *name,
                                    face_group *groups)
{
    const feosm_mesh *mesh = b->model->mesh;
    const feosm_group *named =
        feosm_lookup_require(&b->lookup, mesh->dimension - 1, name, "face", b->err);
    face_group *group = named ? &groups[named - mesh->groups] : NULL;
    if (!group || group->mesh) return group;
    const feosm_surface *surface = &group->surface;
    group->mesh = mesh;
    if (feosm_lookup_faces(&b->lookup, named, &group->surface, b->err)) return NULL;
    if (surface->count == 0 || feosm_surface_has_inner_facet(surface)) {
        feosm_error_set(b->err, FEOSM_ERROR_INPUT,
                        "%s: face \"%s\" is not on the outside of %s; where the bodies share their "
                        "nodes, write [contacts.\"%s\"] without `faces`",
                        name->where, name->name, mesh->path, name->name);
        return NULL;
    }
    feosm_box box = feosm_facet_box(mesh, surface->facets);
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_box more = feosm_facet_box(mesh, &surface->facets[f]);
        feosm_box_enclose(&box, &more);
        group->fineness += feosm_facet_size(mesh, &surface->facets[f]);
    }
    group->size = feosm_distance(box.low, box.high);
    group->fineness /= surface->count;
    feosm_tree_create(surface->count, PER_LEAF, bound_facets, group, &group->tree, b->err);
    return b->err->status ? NULL : group;
}

typedef struct {
    feosm_index count, *positions;
} selection;

static void select_facet(void *context, feosm_index item)
{
    selection *s = context;
    s->positions[s->count++] = item;
}

static int compare_positions(const void *left, const void *right)
{
    return *(const feosm_index *)left - *(const feosm_index *)right;
}

/* Takes all facets if none is near, so that the distance can be told. */
static void take_near(const face_group *own, const face_group *other, double reach,
                      feosm_index *room, feosm_surface *face, feosm_error *err)
{
    selection near = {.positions = room};
    feosm_box box = feosm_tree_bound(&other->tree, 0, other->surface.count);
    feosm_tree_search(&own->tree, &box, &reach, select_facet, &near);
    qsort(room, (size_t)near.count, sizeof *room, compare_positions);
    face->count = near.count ? near.count : own->surface.count;
    face->facets = FEOSM_NEW(feosm_facet, face->count, err);
    for (feosm_index f = 0; face->facets && f < face->count; f++)
        face->facets[f] = own->surface.facets[near.count ? room[f] : f];
}

feosm_status feosm_model_bind_faces(feosm_model_builder *b)
{
    const feosm_mesh *mesh = b->model->mesh;
    face_group *groups = FEOSM_NEW(face_group, mesh->n_groups, b->err);
    feosm_index *room = FEOSM_NEW(feosm_index, mesh->n_faces, b->err);
    for (int c = 0; groups && room && c < b->model->n_contacts && !b->err->status; c++) {
        feosm_model_contact *contact = &b->model->contacts[c];
        const feosm_reference *names = b->setup->contacts[c].faces;
        const face_group *pair[2] = {NULL, NULL};
        if (contact->apart) pair[0] = list_group(b, &names[0], groups);
        if (pair[0]) pair[1] = list_group(b, &names[1], groups);
        if (!pair[1]) continue;
        contact->finer = pair[1]->fineness < pair[0]->fineness;
        contact->gaps =
            b->parent ? b->parent->contacts[c].derived_gaps
                      : (feosm_gaps){.reach = FEOSM_WIDEST_GAP * (pair[0]->size + pair[1]->size)};
        contact->reach = b->setup->contacts[c].reach;
        double reach = fmax(fmax(contact->gaps.reach, FEOSM_NEARLY_IN_REACH * contact->reach),
                            fmax(contact->gaps.high, -contact->gaps.low));
        for (int k = 0; k < 2; k++)
            take_near(pair[k], pair[!k], reach, room, &contact->faces[k], b->err);
    }
    for (int g = 0; groups && g < mesh->n_groups; g++) {
        feosm_free(groups[g].surface.facets);
        feosm_free(groups[g].tree.boxes);
    }
    feosm_free(room);
    feosm_free(groups);
    return b->err->status;
}
