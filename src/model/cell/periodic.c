/* Where all sides match, nodes are linked in pairs. The equations are then those of the endless
 * mesh, wherever the cell is cut from it. Around an edge of the box the links repeat each other
 * exactly, which does no harm.
 *
 * Otherwise each seam is a mortar. A node on several seams, or on a seam and a contact, would be
 * tied by each of them, and links that all but repeat each other stall the solver. So, as at the
 * cross points of any mortar method, it hands its multiplier to a neighbour. */
#include "model/cell/periodic.h"

#include "model/cell/twins.h"

/* The first contact between a seam's labels, or -1. `turned` tells that its side 1 is the high end.
 */
static int find_contact(const feosm_model *model, const feosm_seam *seam, bool *turned)
{
    for (int i = 0; i < 2 * model->n_contacts && seam->label[0] != seam->label[1]; i++) {
        const feosm_group *const *between = model->contacts[i / 2].between;
        *turned = i % 2;
        if (feosm_group_holds(between[*turned], seam->label[0]) &&
            feosm_group_holds(between[!*turned], seam->label[1]))
            return i / 2;
    }
    *turned = false;
    return -1;
}

/* A contact that is given by its faces cannot know of the cell's edge. */
static void warn_of_perfect_seam(const feosm_model_builder *b, const feosm_seam *seam)
{
    const feosm_model *model = b->model;
    int low = model->label_region[seam->label[0]], high = model->label_region[seam->label[1]];
    for (size_t l = 0; l < model->n_inner_links && low != high; l++) {
        const feosm_link *link = &model->links.links[l];
        const feosm_contact *given = &b->setup->contacts[link->owner];
        if (given->perfect || !((link->region[0] == low && link->region[1] == high) ||
                                (link->region[0] == high && link->region[1] == low)))
            continue;
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: \"%s\" and \"%s\" also meet across the cell's edge, where they are joined "
                   "perfectly; for the resistance of \"%s\" there too, give a contact `between` "
                   "the two",
                   given->group.where, b->setup->materials[low].group.name,
                   b->setup->materials[high].group.name, given->group.name);
        return;
    }
}

static bool all_match(const feosm_seams *seams)
{
    for (size_t s = 0; s < seams->count; s++)
        if (!seams->seams[s].matching && seams->seams[s].facing.count) return false;
    return true;
}

/* Marks the unknowns that a seam shares with another, or with a contact. */
static void mark_cross_points(const feosm_model *model, const feosm_seams *seams, uint8_t *crossed,
                              feosm_error *err)
{
    feosm_index *latest = feosm_indices_create(model->dofs.count, -1, err);
    for (size_t t = 0; t < model->links.n_terms && !err->status; t++)
        crossed[model->links.terms[t].dof] = 1;
    for (feosm_index s = 0; (size_t)s < seams->count && !err->status; s++) {
        const feosm_seam *seam = &seams->seams[s];
        for (size_t i = 0; i < 2 * seam->facing.count; i++) {
            const feosm_facet *facet =
                &seam->faces[seam->finer ^ (i % 2)].facets[seam->facing.pieces[i / 2].facet[i % 2]];
            feosm_index corners[FEOSM_MAX_SIDE_NODES];
            for (int k = feosm_facet_corners(model->mesh, facet, 0, corners); k-- > 0;) {
                feosm_index dof = model->dofs.of_corner[corners[k]];
                crossed[dof] |= latest[dof] >= 0 && latest[dof] != s;
                latest[dof] = s;
            }
        }
    }
    feosm_free(latest);
}

static void link_seam(feosm_model_builder *b, const feosm_seam *seam, bool matching,
                      const uint8_t *crossed, uint8_t *met)
{
    bool turned = false;
    int owner = find_contact(b->model, seam, &turned);
    if (owner >= 0) met[owner] = 1;
    if (owner < 0) warn_of_perfect_seam(b, seam);
    if (owner < 0 || b->model->contacts[owner].merged) owner = b->model->n_contacts - 1;
    bool perfect = b->setup->contacts[owner].perfect;
    if (matching &&
        (perfect || !feosm_surface_has_quadratic_triangle(b->model->mesh, seam->faces))) {
        feosm_twins_link(b->model, seam, owner, turned, perfect, b->err);
        return;
    }
    feosm_model_contact faces = {.apart = true,
                                 .faces = {seam->faces[turned], seam->faces[!turned]},
                                 .finer = seam->finer ^ turned};
    feosm_model_link_faces(b, owner, &faces, &seam->facing, crossed);
    feosm_free(faces.surface.facets);
    feosm_free(faces.link_at);
}

static void check_contacts(feosm_model_builder *b, const uint8_t *met)
{
    for (int c = 0; c < b->model->n_contacts; c++) {
        const feosm_reference *names = b->setup->contacts[c].between;
        if (names[0].name && b->model->contacts[c].surface.count == 0 && !met[c])
            feosm_error_set(b->err, FEOSM_ERROR_INPUT,
                            "%s: \"%s\" and \"%s\" meet neither inside %s nor across its edge; "
                            "join them with BooleanFragments or Coherence, or remove the contact",
                            names[0].where, names[0].name, names[1].name, b->model->mesh->path);
    }
}

feosm_status feosm_model_link_periodic(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    feosm_seams seams = {0};
    feosm_box_sides sides;
    feosm_box_sides_find(model, b->setup, b->parent != NULL, &sides, b->err);
    for (int axis = 0; axis < model->mesh->dimension && !b->err->status; axis++) {
        double common = 0;
        size_t first = seams.count;
        feosm_seams_add(&seams, model, &sides, axis, b->err);
        for (size_t s = first; s < seams.count; s++)
            common += seams.seams[s].measure;
        if (!b->parent) feosm_box_sides_check(&sides, model, b->setup, axis, common, b->err);
    }
    bool matching = all_match(&seams);
    uint8_t *crossed = FEOSM_NEW(uint8_t, model->dofs.count, b->err);
    if (crossed && !matching) mark_cross_points(model, &seams, crossed, b->err);
    uint8_t *met = FEOSM_NEW(uint8_t, model->n_contacts, b->err);
    for (size_t s = 0; s < seams.count && !b->err->status; s++)
        if (seams.seams[s].facing.count) link_seam(b, &seams.seams[s], matching, crossed, met);
    if (!b->err->status) check_contacts(b, met);
    model->contacts[model->n_contacts - 1].apart = true;
    feosm_free(met);
    feosm_free(crossed);
    feosm_seams_release(&seams);
    feosm_box_sides_release(&sides);
    return b->err->status;
}
