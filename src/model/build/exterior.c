/* Lists the outside that nothing else claims, down to parts of facets. */
#include "model/build/steps.h"

#include "mesh/facets.h"
#include "mesh/search/axis.h"
#include "mesh/search/uncovered.h"
#include "model/groups.h"

/* The pieces that contacts cover, chained by facet. */
typedef struct {
    feosm_keys facets;
    feosm_index *latest; /* by facet: its last piece */
    feosm_index *before; /* by piece: the one before it on its facet, or -1 */
    size_t latest_capacity, before_capacity;
    feosm_pieces pieces;
} cover;

/* A facet is covered when less than this fraction of it is not. */
static const double ROUNDING = 1e-9;

static void add_cover(cover *c, const feosm_surface *face, const feosm_facing *facing,
                      feosm_error *err)
{
    for (const feosm_facing_piece *p = facing->pieces; p != facing->pieces + facing->count; p++) {
        feosm_index known = c->facets.count, i = (feosm_index)c->pieces.count;
        feosm_index f =
            feosm_keys_add(&c->facets, feosm_facet_key(&face->facets[p->facet[0]]), err);
        if (f < 0 || feosm_reserve(&c->latest, &c->latest_capacity, f + 1U, sizeof f, err) ||
            feosm_reserve(&c->before, &c->before_capacity, i + 1U, sizeof i, err) ||
            feosm_pieces_add(&c->pieces, &p->piece, err))
            return;
        c->before[i] = f < known ? c->latest[f] : -1;
        c->latest[f] = i;
    }
}

static feosm_status find_cover(feosm_model_builder *b, cover *c)
{
    for (int i = 0; i < 2 * b->model->n_contacts && !b->err->status; i++) {
        const feosm_model_contact *contact = &b->model->contacts[i / 2];
        const feosm_facing *facing = contact->apart ? feosm_model_facing(b, i / 2, i % 2) : NULL;
        if (facing && facing->count) add_cover(c, &contact->faces[i % 2], facing, b->err);
    }
    return b->err->status;
}

/* Appends what is left of a facet, if it is partly covered. Returns whether anything is left. */
static bool is_exposed(const feosm_mesh *mesh, const cover *c, const feosm_facet *facet,
                       feosm_pieces *own, feosm_pieces *exposed, feosm_error *err)
{
    feosm_index f = feosm_keys_find(&c->facets, feosm_facet_key(facet));
    if (f < 0) return true;
    feosm_element side;
    feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &side);
    double covered = 0, whole = feosm_reference_measure(feosm_shapes[side.shape].n_corners);
    own->count = 0;
    for (feosm_index i = c->latest[f]; i >= 0; i = c->before[i]) {
        const feosm_piece *piece = &c->pieces.items[i];
        covered += piece->scale * feosm_piece_reference_measure(piece, mesh->dimension - 1);
        if (feosm_pieces_add(own, piece, err)) return false;
    }
    size_t before = exposed->count;
    if (covered < (1 - ROUNDING) * whole || covered > (1 + ROUNDING) * whole)
        feosm_facet_uncovered(&side, own->items, own->count, exposed, err);
    return exposed->count > before;
}

feosm_status feosm_model_list_exterior(feosm_model_builder *b, const uint8_t *listed,
                                       feosm_surface *surface)
{
    const feosm_mesh *mesh = b->model->mesh;
    cover c = {0};
    feosm_pieces own = {0}, exposed = {0};
    feosm_index count = 0;
    if (!feosm_mesh_list_outside(mesh, &surface->facets, &count, b->err) && !find_cover(b, &c) &&
        c.pieces.count)
        surface->first_piece = FEOSM_NEW(feosm_index, count + 1U, b->err);
    for (feosm_index f = 0; f < count && !b->err->status; f++) {
        const feosm_facet *facet = &surface->facets[f];
        if (feosm_sides_hold(listed, facet) ||
            (b->model->axisymmetric && feosm_facet_on_axis(mesh, facet)) ||
            !is_exposed(mesh, &c, facet, &own, &exposed, b->err))
            continue;
        surface->facets[surface->count++] = *facet;
        if (surface->first_piece) surface->first_piece[surface->count] = (feosm_index)exposed.count;
    }
    surface->pieces = exposed.items;
    if (exposed.count == 0) {
        feosm_free(surface->first_piece);
        surface->first_piece = NULL;
    }
    feosm_free(own.items);
    feosm_free(c.pieces.items);
    feosm_free(c.before);
    feosm_free(c.latest);
    feosm_keys_release(&c.facets);
    return b->err->status;
}
