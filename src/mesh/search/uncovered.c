#include "mesh/search/uncovered.h"

#include "mesh/search/polygon.h"

#include <math.h>
#include <string.h>

/* These fractions of a facet are rounding: in one piece, and in all that is left. */
static const double SLIVER = 1e-12, NOTHING = 1e-8;

static feosm_polygon polygon_of(const feosm_piece *piece, int dimension)
{
    feosm_polygon polygon = {.closed = dimension == 2, .count = dimension + 1};
    for (int a = 0; a <= dimension; a++)
        memcpy(polygon.vertices[a], piece->xi[a], sizeof piece->xi[a]);
    return polygon;
}

feosm_status feosm_pieces_add(feosm_pieces *list, const feosm_piece *piece, feosm_error *err)
{
    if (!feosm_reserve(&list->items, &list->capacity, list->count + 1, sizeof *piece, err))
        list->items[list->count++] = *piece;
    return err->status;
}

static void append_polygon(feosm_pieces *list, const feosm_polygon *polygon, feosm_error *err)
{
    for (int i = 0; i < feosm_polygon_simplices(polygon); i++) {
        feosm_piece piece = {.scale = 1};
        for (int a = 0; a < 3; a++)
            memcpy(piece.xi[a], feosm_polygon_corner(polygon, i, a), sizeof piece.xi[a]);
        if (feosm_polygon_simplex_measure(polygon, i) > SLIVER) feosm_pieces_add(list, &piece, err);
    }
}

/* Keeps what lies within side a of a cover, for `sign` 1, or beyond it, for -1. */
static bool clip_by_side(feosm_polygon *polygon, const feosm_piece *cover, int a, double sign)
{
    const double *p = cover->xi[a], *inside = cover->xi[polygon->closed ? (a + 2) % 3 : 1 - a];
    const double *q = cover->xi[(a + 1) % 3];
    double u = polygon->closed ? p[1] - q[1] : 1, v = polygon->closed ? q[0] - p[0] : 0;
    if (u * (inside[0] - p[0]) + v * (inside[1] - p[1]) < 0) sign = -sign;
    return feosm_polygon_clip(polygon, (double[FEOSM_VERTEX_VALUES]){sign * u, sign * v},
                              -sign * (u * p[0] + v * p[1]));
}

static bool meets(const feosm_piece *piece, const feosm_piece *cover, int dimension)
{
    for (int d = 0; d < dimension; d++) {
        bool below = true, above = true;
        for (int i = 0; i < 9 && (below || above); i++) {
            below = below && piece->xi[i / 3][d] <= cover->xi[i % 3][d];
            above = above && piece->xi[i / 3][d] >= cover->xi[i % 3][d];
        }
        if (below || above) return false;
    }
    feosm_polygon common = polygon_of(piece, dimension);
    for (int a = 0; a <= dimension; a++)
        clip_by_side(&common, cover, a, 1);
    double measure = 0;
    for (int i = 0; i < feosm_polygon_simplices(&common); i++)
        measure += feosm_polygon_simplex_measure(&common, i);
    return measure > SLIVER;
}

/* Cuts a cover out of the pieces from `first` on. */
static void subtract(feosm_pieces *list, size_t first, const feosm_piece *cover, int dimension,
                     feosm_error *err)
{
    for (size_t i = list->count; i-- > first && !err->status;) {
        if (!meets(&list->items[i], cover, dimension)) continue;
        feosm_polygon within = polygon_of(&list->items[i], dimension);
        list->items[i] = list->items[--list->count];
        for (int a = 0; a <= dimension; a++) {
            feosm_polygon beyond = within;
            if (clip_by_side(&beyond, cover, a, -1)) append_polygon(list, &beyond, err);
            clip_by_side(&within, cover, a, 1);
        }
    }
}

/* A quadrangle starts as the triangles of feosm_facet_flat_basis. */
static void append_whole(feosm_pieces *list, int n_corners, feosm_error *err)
{
    static const feosm_piece WHOLE[] = {
        {{{0, 0}, {1, 0}, {1, 0}}, 1},     {{{0, 0}, {1, 0}, {0, 1}}, 1},
        {{{0, 0}, {1, 0}, {0.5, 0.5}}, 1}, {{{1, 0}, {1, 1}, {0.5, 0.5}}, 1},
        {{{1, 1}, {0, 1}, {0.5, 0.5}}, 1}, {{{0, 1}, {0, 0}, {0.5, 0.5}}, 1}};
    for (int i = 0; i < (n_corners == 4 ? 4 : 1); i++)
        feosm_pieces_add(list, &WHOLE[n_corners - 2 + i], err);
}

static void match_flat_measure(const feosm_element *facet, feosm_piece *piece)
{
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    double measure = 0;
    for (int i = 0, n = feosm_piece_sample(facet, piece, FEOSM_RULE_STANDARD, samples); i < n; i++)
        measure += samples[i].weight;
    if (measure > 0) piece->scale = feosm_piece_flat_measure(facet, piece) / measure;
}

feosm_status feosm_facet_uncovered(const feosm_element *facet, const feosm_piece *covers,
                                   size_t n_covers, feosm_pieces *rest, feosm_error *err)
{
    const feosm_shape_info *info = &feosm_shapes[facet->shape];
    size_t first = rest->count;
    append_whole(rest, info->n_corners, err);
    for (size_t i = 0; i < n_covers; i++)
        subtract(rest, first, &covers[i], info->dimension, err);
    double left = 0;
    for (size_t i = first; i < rest->count; i++) {
        left += feosm_piece_reference_measure(&rest->items[i], info->dimension);
        if (info->n_corners == 4 && feosm_facet_is_straight(facet))
            match_flat_measure(facet, &rest->items[i]);
    }
    if (left < NOTHING) rest->count = first;
    return err->status;
}
