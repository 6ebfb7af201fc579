/* Each facet is cut into flat tiles. Those of the second list are projected onto those of the
 * first, along the latter's normals, and clipped there. */
#include "mesh/search/facing.h"

#include "base/vector.h"
#include "mesh/element/basis.h"
#include "mesh/search/faces.h"
#include "mesh/search/polygon.h"

#include <string.h>

/* A curved rim is followed by this many chords an edge, which leave 1/256 of the area that one
 * would. A facet there that they cover but for RIM_LOSS of it is taken as covered. */
enum { RIM_CHORDS = 16, MAX_TILES = FEOSM_MAX_SIDE_CORNERS * RIM_CHORDS };
static const double RIM_LOSS = 2e-3;
/* Below these fractions of a tile, a piece and a second cover are rounding. */
static const double SLIVER = 1e-13, COVERED_TWICE = 1e-6;

/* A segment or a triangle of a facet. */
typedef struct {
    double x[3][3], xi[3][2];
    double dual[2][3], normal[3]; /* of the first facet's: gradients of the tile's coordinates */
} tile;

/* The values at a vertex: its coordinates in the first tile, reference ones in the second facet. */
enum { U, V, OPPOSITE_U, OPPOSITE_V, GAP };

typedef struct {
    feosm_faces lists[2];
    feosm_gaps allowed;
    const feosm_face *face; /* of the first list */
    feosm_box box;          /* around it */
    tile tiles[MAX_TILES];
    int n_tiles;
    double limit;   /* on the gap at this face */
    double covered; /* the fraction of it, in reference coordinates */
    feosm_facing *facing;
    size_t capacity;
    feosm_error *err;
} search;

static void set_corner(tile *t, int corner, const feosm_element *facet, const double xi[3])
{
    feosm_frame frame;
    feosm_element_frame(facet, xi, &frame);
    for (int k = 0; k < 3; k++)
        t->x[corner][k] = facet->x[0][k] + frame.offset[k];
    memcpy(t->xi[corner], xi, sizeof t->xi[0]);
}

/* A simplex is its own tile. Anything else is a fan about its centre. */
static int cut_into_tiles(const feosm_mesh *mesh, const feosm_face *face, tile *tiles)
{
    feosm_element facet;
    feosm_mesh_side(mesh, face->cell, face->side, &facet);
    unsigned curved = face->rim && !feosm_facet_is_straight(&facet) ? face->rim : 0;
    int n = face->n_corners, count = 0;
    if (n < 4 && !curved) {
        tiles[0] = (tile){.xi = {{0, 0}, {1, 0}, {0, 1}}};
        memcpy(tiles[0].x, facet.x, n * sizeof facet.x[0]);
        return 1;
    }
    for (int e = 0; e < n; e++) {
        double from[3], to[3];
        feosm_shape_node(facet.shape, e, from);
        feosm_shape_node(facet.shape, (e + 1) % n, to);
        for (int i = 0, m = curved >> e & 1 ? RIM_CHORDS : 1; i < m; i++)
            set_corner(&tiles[count++], 0, &facet,
                       (double[3]){from[0] + (to[0] - from[0]) * i / m,
                                   from[1] + (to[1] - from[1]) * i / m});
    }
    set_corner(&tiles[0], 2, &facet, (double[3]){n == 4 ? 0.5 : 1.0 / 3, n == 4 ? 0.5 : 1.0 / 3});
    for (int i = 0; i < count; i++)
        for (int corner = 1; corner < 3; corner++) {
            const tile *source = &tiles[corner == 1 ? (i + 1) % count : 0];
            memmove(tiles[i].x[corner], source->x[2 * corner - 2], sizeof source->x[0]);
            memmove(tiles[i].xi[corner], source->xi[2 * corner - 2], sizeof source->xi[0]);
        }
    return count;
}

static void find_duals(const feosm_face *face, tile *t)
{
    feosm_element simplex;
    feosm_frame frame;
    simplex.shape = face->n_corners == 2 ? FEOSM_LINE : FEOSM_TRIANGLE;
    memcpy(simplex.x, t->x, sizeof t->x);
    feosm_element_frame(&simplex, (double[3]){0}, &frame);
    memcpy(t->dual, frame.dual, sizeof t->dual);
    for (int k = 0; k < 3; k++)
        t->normal[k] = face->n_corners == 2 ? face->normal[k] : frame.normal[k] / frame.det;
}

/* The part of `source` that lies over `target`. Returns whether there is any. */
static bool project(const tile *target, const tile *source, int n, feosm_polygon *polygon)
{
    polygon->closed = n == 3;
    polygon->count = n;
    for (int a = 0; a < n; a++) {
        double way[3];
        feosm_subtract(source->x[a], target->x[0], way);
        const double values[FEOSM_VERTEX_VALUES] = {
            feosm_dot(target->dual[0], way), feosm_dot(target->dual[1], way), source->xi[a][0],
            source->xi[a][1], feosm_dot(target->normal, way)};
        memcpy(polygon->vertices[a], values, sizeof values);
    }
    return feosm_polygon_clip(polygon, (double[FEOSM_VERTEX_VALUES]){[U] = 1}, 0) &&
           feosm_polygon_clip(polygon, (double[FEOSM_VERTEX_VALUES]){[V] = 1}, 0) &&
           feosm_polygon_clip(polygon, (double[FEOSM_VERTEX_VALUES]){[U] = -1, [V] = -1}, 1);
}

static void add_piece(search *s, const tile *target, const feosm_face *other,
                      const feosm_polygon *polygon, int simplex)
{
    feosm_facing *facing = s->facing;
    if (feosm_reserve(&facing->pieces, &s->capacity, facing->count + 1, sizeof *facing->pieces,
                      s->err))
        return;
    feosm_facing_piece *added = &facing->pieces[facing->count++];
    *added = (feosm_facing_piece){.facet = {s->face->position, other->position}, .piece.scale = 1};
    double sag = s->face->sag + other->sag;
    for (int a = 0; a < 3; a++) {
        const double *at = feosm_polygon_corner(polygon, simplex, a);
        for (int d = 0; d < 2; d++) {
            added->piece.xi[a][d] = (1 - at[U] - at[V]) * target->xi[0][d] +
                                    at[U] * target->xi[1][d] + at[V] * target->xi[2][d];
            added->opposite[a][d] = at[OPPOSITE_U + d];
        }
        facing->found.reach = fmax(facing->found.reach, at[GAP] - sag);
        facing->found.low = fmin(facing->found.low, at[GAP]);
        facing->found.high = fmax(facing->found.high, at[GAP]);
        facing->narrowest = fmin(facing->narrowest, fmax(at[GAP] + sag, 0));
    }
    s->covered += feosm_piece_reference_measure(&added->piece, 1 + polygon->closed) /
                  feosm_reference_measure(s->face->n_corners);
}

static void try_face(void *context, feosm_index item)
{
    search *s = context;
    const feosm_mesh *mesh = s->lists[1].mesh;
    const feosm_face *face = s->face, *other = &s->lists[1].faces[item];
    double low = fmin(-feosm_face_margin(face) - feosm_face_margin(other), s->allowed.low);
    double high = fmax(s->allowed.reach + face->sag + other->sag, s->allowed.high);
    feosm_box box = feosm_face_box(mesh, other);
    if (feosm_dot(face->normal, other->normal) > FEOSM_OPPOSED || other->cell == face->cell ||
        feosm_box_gap(&box, &s->box) > fmax(high, -low))
        return;
    tile sources[MAX_TILES];
    feosm_polygon polygon;
    int n_sources = cut_into_tiles(mesh, other, sources);
    for (const tile *target = s->tiles; target < s->tiles + s->n_tiles; target++)
        for (const tile *source = sources; source < sources + n_sources; source++) {
            if (!project(target, source, mesh->dimension, &polygon) ||
                !feosm_polygon_clip(&polygon, (double[FEOSM_VERTEX_VALUES]){[GAP] = 1},
                                    fmin(-low, s->limit)) ||
                !feosm_polygon_clip(&polygon, (double[FEOSM_VERTEX_VALUES]){[GAP] = -1},
                                    fmin(high, s->limit)))
                continue;
            for (int i = 0; i < feosm_polygon_simplices(&polygon); i++)
                if (feosm_polygon_simplex_measure(&polygon, i) > SLIVER)
                    add_piece(s, target, other, &polygon, i);
        }
}

/* A face that is covered more than once is searched again, for gaps half as wide. */
static void cover_face(search *s, const feosm_face *face)
{
    const feosm_mesh *mesh = s->lists[0].mesh;
    const feosm_facing before = *s->facing;
    const double reach = fmax(s->allowed.reach, fmax(s->allowed.high, -s->allowed.low));
    s->face = face;
    s->n_tiles = cut_into_tiles(mesh, face, s->tiles);
    for (int i = 0; i < s->n_tiles; i++)
        find_duals(face, &s->tiles[i]);
    s->box = feosm_face_box(mesh, face);
    feosm_box_oppose(&s->box);
    for (s->limit = HUGE_VAL;;) {
        s->covered = 0;
        feosm_tree_search(&s->lists[1].tree, &s->box, &reach, try_face, s);
        if (s->covered <= 1 + COVERED_TWICE || s->limit < 1e-9 * face->size) break;
        s->limit = fmin(s->limit, fmax(s->facing->found.high, -s->facing->found.low)) / 2;
        *s->facing =
            (feosm_facing){before.count, s->facing->pieces, before.found, before.narrowest};
    }
    if (s->n_tiles < RIM_CHORDS || s->covered < 1 - RIM_LOSS) return;
    for (size_t i = before.count; i < s->facing->count; i++)
        s->facing->pieces[i].piece.scale = 1 / s->covered;
}

static void cover_faces(search *s)
{
    const feosm_faces *first = &s->lists[0];
    feosm_index *face_at = FEOSM_NEW(feosm_index, first->count, s->err);
    if (!face_at) return;
    for (feosm_index i = 0; i < first->count; i++)
        face_at[first->faces[i].position] = i;
    for (feosm_index f = 0; f < first->count && !s->err->status; f++)
        cover_face(s, &first->faces[face_at[f]]);
    feosm_free(face_at);
}

/* From the corners and centres of each list to the other list. */
static double least_distance(const feosm_faces lists[2])
{
    double least = HUGE_VAL;
    for (int s = 0; s < 2; s++)
        for (const feosm_face *face = lists[s].faces; face < lists[s].faces + lists[s].count;
             face++)
            for (int a = 0; a <= face->n_corners && least > 0; a++) {
                const double *x =
                    a < face->n_corners ? feosm_face_corner(lists->mesh, face, a) : face->centre;
                least = feosm_faces_distance(&lists[1 - s], x, least, NULL, NULL);
            }
    return least;
}

feosm_status feosm_facing_find(const feosm_mesh *mesh, const feosm_facet *first,
                               feosm_index n_first, const feosm_facet *second, feosm_index n_second,
                               feosm_gaps allowed, feosm_facing *facing, feosm_error *err)
{
    search s = {.allowed = allowed, .facing = facing, .err = err};
    *facing = (feosm_facing){.narrowest = HUGE_VAL};
    if (!feosm_faces_create(mesh, first, n_first, &s.lists[0], err) &&
        !feosm_faces_create(mesh, second, n_second, &s.lists[1], err))
        cover_faces(&s);
    if (err->status) {
        feosm_free(facing->pieces);
        *facing = (feosm_facing){0};
    } else if (facing->count == 0) {
        facing->narrowest = least_distance(s.lists);
    }
    feosm_faces_release(&s.lists[0]);
    feosm_faces_release(&s.lists[1]);
    return err->status;
}

static void interpolate(const double corners[3][2], const double at[3], double xi[3])
{
    for (int d = 0; d < 2; d++)
        xi[d] = (1 - at[0] - at[1]) * corners[0][d] + at[0] * corners[1][d] + at[1] * corners[2][d];
    xi[2] = 0;
}

/* A straight facet is integrated in space, where its tiles are exact. A curved one is integrated in
 * its reference coordinates, and the tiles only tell which facet is opposite. */
int feosm_facing_sample_piece(const feosm_element facets[2], const feosm_facing_piece *piece,
                              feosm_facing_sample *samples)
{
    const feosm_shape_info *info = &feosm_shapes[facets[0].shape];
    feosm_shape simplex = info->dimension == 1 ? FEOSM_LINE : FEOSM_TRIANGLE;
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    feosm_sample curved[FEOSM_MAX_SAMPLES];
    bool biquadratic = facets[0].shape == FEOSM_QUADRANGLE9 || facets[1].shape == FEOSM_QUADRANGLE9;
    feosm_rule rule = biquadratic ? FEOSM_RULE_FINE : FEOSM_RULE_STANDARD;
    int count = feosm_rule_points(feosm_shape_of_order(simplex, info->order), rule, points);
    bool straight = feosm_facet_is_straight(&facets[0]);
    double measure = straight ? feosm_piece_flat_measure(&facets[0], &piece->piece) : 0;
    if (!straight) feosm_piece_sample(&facets[0], &piece->piece, rule, curved);
    for (int i = 0; i < count; i++) {
        feosm_facing_sample *sample = &samples[i];
        double *opposite = sample->opposite, unused[3];
        interpolate(piece->piece.xi, points[i].xi, sample->xi);
        interpolate(piece->opposite, points[i].xi, opposite);
        if (straight) {
            feosm_facet_flat_basis(&facets[0], sample->xi, sample->N[0], sample->x);
            sample->weight = info->dimension * points[i].weight * measure;
        } else {
            memcpy(sample->x, curved[i].x, sizeof sample->x);
            sample->weight = curved[i].weight;
        }
        if (info->order == 1) {
            feosm_facet_flat_basis(&facets[1], opposite, sample->N[1], unused);
        } else {
            feosm_element_foot(&facets[0], sample->x, sample->xi, sample->N[0]);
            feosm_element_foot(&facets[1], sample->x, opposite, sample->N[1]);
        }
    }
    return count;
}
