/* Finds the faces that take the heat which is made in joints. */
#include "model/build/steps.h"

#include <stdlib.h>

/* A facet of one side of a joint, or a piece of it. */
typedef struct {
    int region;
    size_t position;
    feosm_facet facet;
    const feosm_piece *piece; /* NULL for all of it */
} part;

static int compare_parts(const void *left, const void *right)
{
    const part *a = left, *b = right;
    if (a->region != b->region) return a->region - b->region;
    return (a->position > b->position) - (a->position < b->position);
}

/* Pieces of one facet are next to each other. */
static feosm_status add_heater(feosm_model_builder *b, int c, const part *first, const part *end)
{
    feosm_model *model = b->model;
    if (feosm_reserve(&model->heaters, &b->heater_capacity, model->n_heaters + 1U,
                      sizeof *model->heaters, b->err))
        return b->err->status;
    feosm_heater *heater = &model->heaters[model->n_heaters++];
    *heater = (feosm_heater){.contact = c, .region = first->region, .share = 0.5};
    feosm_surface *surface = &heater->surface;
    surface->facets = FEOSM_NEW(feosm_facet, end - first, b->err);
    if (first->piece) {
        surface->first_piece = FEOSM_NEW(feosm_index, end - first + 1, b->err);
        surface->pieces = FEOSM_NEW(feosm_piece, end - first, b->err);
    }
    for (const part *p = first; p < end && !b->err->status; p++) {
        if (p == first || p->facet.cell[0] != p[-1].facet.cell[0] ||
            p->facet.side[0] != p[-1].facet.side[0])
            surface->facets[surface->count++] = p->facet;
        if (!first->piece) continue;
        surface->pieces[p - first] = *p->piece;
        surface->first_piece[surface->count] = (feosm_index)(p - first + 1);
    }
    return b->err->status;
}

/* Adds a heater for each region among the parts, which it frees. */
static feosm_status add_heaters(feosm_model_builder *b, int c, part *parts, size_t count)
{
    if (!parts) return b->err->status;
    for (size_t i = 0; i < count; i++) {
        parts[i].region = feosm_model_region_of(b->model, parts[i].facet.cell[0]);
        parts[i].position = i;
    }
    qsort(parts, count, sizeof *parts, compare_parts);
    for (size_t first = 0, end = 0; first < count && !b->err->status; first = end) {
        while (end < count && parts[end].region == parts[first].region)
            end++;
        add_heater(b, c, parts + first, parts + end);
    }
    feosm_free(parts);
    return b->err->status;
}

static feosm_status heat_matching(feosm_model_builder *b, int c, int side)
{
    const feosm_surface *surface = &b->model->contacts[c].surface;
    part *parts = FEOSM_NEW(part, surface->count, b->err);
    for (feosm_index f = 0; parts && f < surface->count; f++) {
        parts[f].facet = surface->facets[f];
        if (side) feosm_facet_turn(&parts[f].facet);
    }
    return add_heaters(b, c, parts, (size_t)surface->count);
}

/* A face may differ in area from the joint, as the walls of a curved gap do. */
static feosm_status heat_apart(feosm_model_builder *b, int c, int side, double area)
{
    feosm_model *model = b->model;
    const feosm_facing *facing = feosm_model_facing(b, c, side);
    part *parts = facing ? FEOSM_NEW(part, facing->count, b->err) : NULL;
    if (!parts) return b->err->status;
    for (size_t i = 0; i < facing->count; i++) {
        parts[i].facet = model->contacts[c].faces[side].facets[facing->pieces[i].facet[0]];
        parts[i].piece = &facing->pieces[i].piece;
    }
    int first = model->n_heaters;
    if (add_heaters(b, c, parts, facing->count)) return b->err->status;
    double own = 0;
    for (int i = first; i < model->n_heaters; i++)
        own += feosm_surface_measure(model, &model->heaters[i].surface);
    for (int i = first; i < model->n_heaters; i++)
        model->heaters[i].share *= area / own;
    return FEOSM_OK;
}

feosm_status feosm_model_heat_joint(feosm_model_builder *b, int c)
{
    const feosm_links *links = &b->model->links;
    double area = 0;
    for (size_t l = links->count; l > 0 && links->links[l - 1].owner == c; l--)
        area += links->links[l - 1].area;
    for (int side = 0; side < 2 && !b->err->status; side++)
        if (b->model->contacts[c].apart)
            heat_apart(b, c, side, area);
        else
            heat_matching(b, c, side);
    return b->err->status;
}
