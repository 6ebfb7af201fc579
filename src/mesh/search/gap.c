#include "mesh/search/gap.h"

#include "base/vector.h"
#include "mesh/element/basis.h"
#include "mesh/search/faces.h"
#include "mesh/search/polygon.h"

#include <string.h>

/* Normals at a node whose product is smaller belong to the two sides of an edge: 30 degrees. */
static const double CREASE = 0.866;
/* Walls that cross by more than this fraction of a facet are back to back. */
static const double BEHIND = 0.01;
/* Searches for the point opposite to a node, and rounds of moving a corner along its normals. */
enum { SEARCHES = 3, ROUNDS = 100 };

/* ---- Walls ---- */

typedef struct {
    double x[3], normal[3];
} plane;

static void normalise(double v[3])
{
    double length = sqrt(feosm_dot(v, v));
    for (int k = 0; k < 3; k++)
        v[k] /= length;
}

void feosm_gap_wall(const feosm_gap *gap, int face, feosm_index facet, feosm_wall *wall)
{
    const feosm_facet *f = &gap->facets[face][facet];
    feosm_face flat = feosm_face_describe(gap->mesh, f->cell[0], f->side[0]);
    feosm_mesh_side(gap->curved, f->cell[0], f->side[0], &wall->element);
    memcpy(wall->outward, flat.normal, sizeof flat.normal);
}

static plane tangent_at(const feosm_wall *wall, const double xi[2])
{
    feosm_frame frame;
    plane tangent;
    feosm_element_frame(&wall->element, (const double[3]){xi[0], xi[1]}, &frame);
    for (int k = 0; k < 3; k++) {
        tangent.x[k] = wall->element.x[0][k] + frame.offset[k];
        tangent.normal[k] = wall->outward[k];
        for (int d = 0; d < feosm_shapes[wall->element.shape].dimension; d++)
            tangent.normal[k] -= feosm_dot(wall->outward, frame.tangent[d]) * frame.dual[d][k];
    }
    normalise(tangent.normal);
    return tangent;
}

/* At the foot of x, or at xi if that foot is far beyond the wall's edges. */
static plane tangent_below(const feosm_wall *wall, const double x[3], const double xi[2])
{
    double foot[3] = {xi[0], xi[1]}, N[FEOSM_MAX_NODES];
    feosm_element_foot(&wall->element, x, foot, N);
    return tangent_at(wall, fabs(foot[0] - 0.5) < 1.5 && fabs(foot[1] - 0.5) < 1.5 ? foot : xi);
}

static double height_above(plane p, const double x[3])
{
    double way[3];
    feosm_subtract(x, p.x, way);
    return feosm_dot(way, p.normal);
}

double feosm_gap_width(const feosm_wall walls[2], const double xi[2], const double opposite[2])
{
    plane near = tangent_at(&walls[0], xi), far = tangent_at(&walls[1], opposite);
    double middle[3];
    for (int k = 0; k < 3; k++)
        middle[k] = (near.x[k] + far.x[k]) / 2;
    return height_above(tangent_below(&walls[0], middle, xi), middle) +
           height_above(tangent_below(&walls[1], middle, opposite), middle);
}

/* ---- The mid-surface ---- */

/* A node of a face, with one normal for each smooth piece that meets there. */
typedef struct {
    int count;
    double normals[3][3];
    double x[3];
} vertex;

static void add_normal(vertex *v, const double normal[3])
{
    int i = 0;
    while (i < v->count && feosm_dot(v->normals[i], normal) <
                               CREASE * sqrt(feosm_dot(v->normals[i], v->normals[i])))
        i++;
    if (i == 3) return;
    v->count += i == v->count;
    for (int k = 0; k < 3; k++)
        v->normals[i][k] += normal[k];
}

typedef struct {
    const feosm_faces *faces;
    plane from; /* a node, and its normal */
    double x[3], least;
    const feosm_face *found;
} search;

static void try_face(void *context, feosm_index item)
{
    search *s = context;
    const feosm_face *face = &s->faces->faces[item];
    double way[3];
    feosm_subtract(s->from.x, face->centre, way);
    if (feosm_dot(face->normal, s->from.normal) > FEOSM_OPPOSED ||
        feosm_dot(way, face->normal) < -feosm_face_margin(face))
        return;
    double distance = feosm_face_distance(s->faces->mesh, face, s->x);
    if (distance >= s->least) return;
    s->least = distance;
    s->found = face;
}

/* How far along its normal a node is as far from itself as from the other face. Beyond its edges
 * that face is taken to go on, so that a facet which overhangs it moves as a whole. */
static double half_width(const feosm_gap *gap, int other, const feosm_faces *faces, plane from)
{
    search s = {.faces = faces, .from = from};
    double half = 0;
    for (int i = 0; i < SEARCHES; i++) {
        const feosm_face *before = s.found;
        for (int k = 0; k < 3; k++)
            s.x[k] = from.x[k] + half * from.normal[k];
        feosm_box box = feosm_box_at(s.x, 0);
        for (int k = 0; k < 3; k++)
            box.low[k + 3] = box.high[k + 3] = from.normal[k];
        feosm_box_oppose(&box);
        s.least = HUGE_VAL;
        feosm_tree_search(&faces->tree, &box, &s.least, try_face, &s);
        if (!s.found) break;
        feosm_wall wall;
        feosm_gap_wall(gap, other, s.found->position, &wall);
        plane far = tangent_below(&wall, s.x, (const double[2]){0.4, 0.3});
        half =
            fmax(height_above(far, from.x), 0) / (1 - fmin(feosm_dot(far.normal, from.normal), 0));
        if (s.found == before) break;
    }
    return half;
}

/* At an edge or a corner the node moves so that each piece does by its own half width. */
static void move_vertex(const feosm_gap *gap, int other, const feosm_faces *faces, vertex *v,
                        double range[2])
{
    double half[3], move[3] = {0, 0, 0};
    for (int i = 0; i < v->count; i++) {
        plane from;
        normalise(v->normals[i]);
        memcpy(from.x, v->x, sizeof from.x);
        memcpy(from.normal, v->normals[i], sizeof from.normal);
        half[i] = half_width(gap, other, faces, from);
        range[0] = fmin(range[0], half[i]);
        range[1] = fmax(range[1], half[i]);
    }
    for (int round = 0; round < (v->count > 1 ? ROUNDS : 1); round++)
        for (int i = 0; i < v->count; i++) {
            double missing = half[i] - feosm_dot(move, v->normals[i]);
            for (int k = 0; k < 3; k++)
                move[k] += missing * v->normals[i][k];
        }
    for (int k = 0; k < 3; k++)
        v->x[k] += move[k];
}

static int facet_nodes(const feosm_gap *gap, int face, feosm_index f, feosm_index *nodes)
{
    const feosm_facet *facet = &gap->facets[face][f];
    return feosm_side_nodes(gap->mesh, facet->cell[0], facet->side[0], nodes);
}

static feosm_status list_vertices(const feosm_gap *gap, int face, feosm_keys *keys,
                                  vertex *vertices, feosm_error *err)
{
    for (feosm_index f = 0; f < gap->count[face]; f++) {
        feosm_index nodes[FEOSM_MAX_SIDE_NODES];
        feosm_wall wall;
        feosm_gap_wall(gap, face, f, &wall);
        for (int a = 0, n = facet_nodes(gap, face, f, nodes); a < n; a++) {
            feosm_index i = feosm_keys_add(keys, (uint64_t)nodes[a], err);
            if (i < 0) return err->status;
            double xi[3];
            feosm_shape_node(wall.element.shape, a, xi);
            memcpy(vertices[i].x, wall.element.x[a], sizeof vertices[i].x);
            add_normal(&vertices[i], tangent_at(&wall, xi).normal);
        }
    }
    return FEOSM_OK;
}

static feosm_status move_face(feosm_gap *gap, int face, double range[2], feosm_error *err)
{
    size_t width = (size_t)feosm_mesh_side_width(gap->mesh), size = width * gap->count[face];
    feosm_faces opposite = {0};
    feosm_keys keys = {0};
    vertex *vertices = FEOSM_NEW(vertex, size, err);
    gap->middle[face] = feosm_allocate(size, sizeof *gap->middle[face], err);
    if (err->status || list_vertices(gap, face, &keys, vertices, err) ||
        feosm_faces_create(gap->curved, gap->facets[!face], gap->count[!face], &opposite, err))
        goto done;
    for (feosm_index i = 0; i < keys.count; i++)
        move_vertex(gap, !face, &opposite, &vertices[i], range);
    for (feosm_index f = 0; f < gap->count[face]; f++) {
        feosm_index nodes[FEOSM_MAX_SIDE_NODES];
        for (int a = 0, n = facet_nodes(gap, face, f, nodes); a < n; a++)
            memcpy(gap->middle[face][width * f + a],
                   vertices[feosm_keys_find(&keys, (uint64_t)nodes[a])].x, sizeof vertices->x);
    }
done:
    feosm_faces_release(&opposite);
    feosm_keys_release(&keys);
    feosm_free(vertices);
    return err->status;
}

feosm_status feosm_gap_open(feosm_gap *gap, feosm_error *err)
{
    double range[2] = {HUGE_VAL, 0};
    if (!move_face(gap, 0, range, err)) move_face(gap, 1, range, err);
    gap->spread = fmin(range[1] - range[0], gap->reach);
    return err->status;
}

void feosm_gap_release(feosm_gap *gap)
{
    feosm_free(gap->middle[0]);
    feosm_free(gap->middle[1]);
}

void feosm_gap_middle(const feosm_gap *gap, int face, feosm_index facet, feosm_element *element)
{
    const feosm_facet *f = &gap->facets[face][facet];
    element->shape = feosm_shapes[gap->mesh->cells.shape[f->cell[0]]].side_shape[f->side[0]];
    memcpy(element->x, gap->middle[face][(size_t)feosm_mesh_side_width(gap->mesh) * facet],
           feosm_shapes[element->shape].n_nodes * sizeof element->x[0]);
}

/* ---- Pairing ---- */

/* Puts the faces' nodes on the mid-surface, or back. */
static void place_faces(const feosm_gap *gap, bool moved, double *xyz)
{
    size_t width = (size_t)feosm_mesh_side_width(gap->mesh);
    for (int face = 0; face < 2; face++)
        for (feosm_index f = 0; f < gap->count[face]; f++) {
            feosm_index nodes[FEOSM_MAX_SIDE_NODES];
            for (int a = 0, n = facet_nodes(gap, face, f, nodes); a < n; a++)
                memcpy(xyz + 3 * (size_t)nodes[a],
                       moved ? gap->middle[face][width * f + a]
                             : gap->mesh->xyz + 3 * (size_t)nodes[a],
                       3 * sizeof *xyz);
        }
}

/* The values at a vertex of a piece: its coordinates in the two facets, and the gap's width. */
enum { XI, OPPOSITE = 2, WIDTH = 4 };

/* Returns whether the true walls face each other there. */
static bool measure_piece(const feosm_gap *gap, int first, const feosm_facing_piece *piece,
                          feosm_polygon *polygon)
{
    feosm_wall walls[2];
    for (int s = 0; s < 2; s++)
        feosm_gap_wall(gap, s ^ first, piece->facet[s], &walls[s]);
    *polygon = (feosm_polygon){.closed = gap->mesh->dimension == 3, .count = gap->mesh->dimension};
    double sum = 0;
    for (int a = 0; a < polygon->count; a++) {
        double *values = polygon->vertices[a];
        memcpy(values + XI, piece->piece.xi[a], sizeof piece->piece.xi[a]);
        memcpy(values + OPPOSITE, piece->opposite[a], sizeof piece->opposite[a]);
        sum += values[WIDTH] = feosm_gap_width(walls, values + XI, values + OPPOSITE);
    }
    return feosm_dot(walls[0].outward, walls[1].outward) <= FEOSM_OPPOSED &&
           sum / polygon->count >
               -BEHIND * feosm_distance(walls[0].element.x[0], walls[0].element.x[1]);
}

/* Keeps what of the pieces is within `reach`, in `kept`, which has room for twice as many. */
static void keep_within(const feosm_gap *gap, int first, const feosm_facing *all, double reach,
                        feosm_facing *kept)
{
    kept->count = 0;
    for (const feosm_facing_piece *p = all->pieces; p != all->pieces + all->count; p++) {
        feosm_polygon polygon;
        if (!measure_piece(gap, first, p, &polygon)) continue;
        for (int a = 0; a < polygon.count; a++) {
            kept->found.reach = fmax(kept->found.reach, polygon.vertices[a][WIDTH]);
            kept->narrowest = fmin(kept->narrowest, polygon.vertices[a][WIDTH]);
        }
        if (!feosm_polygon_clip(&polygon, (double[FEOSM_VERTEX_VALUES]){[WIDTH] = -1}, reach))
            continue;
        for (int i = 0; i < feosm_polygon_simplices(&polygon); i++) {
            feosm_facing_piece *part = &kept->pieces[kept->count++];
            *part = *p;
            for (int a = 0; a < 3; a++) {
                const double *values = feosm_polygon_corner(&polygon, i, a);
                memcpy(part->piece.xi[a], values + XI, sizeof part->piece.xi[a]);
                memcpy(part->opposite[a], values + OPPOSITE, sizeof part->opposite[a]);
            }
        }
    }
}

feosm_status feosm_gap_pair(const feosm_gap *gap, int first, double *xyz, feosm_facing *facing,
                            feosm_error *err)
{
    feosm_mesh moved = *gap->mesh;
    feosm_facing all;
    moved.xyz = xyz;
    place_faces(gap, true, xyz);
    feosm_facing_find(&moved, gap->facets[first], gap->count[first], gap->facets[!first],
                      gap->count[!first],
                      (feosm_gaps){1e-6 * gap->reach, -gap->spread, gap->spread}, &all, err);
    place_faces(gap, false, xyz);
    *facing = (feosm_facing){.pieces = FEOSM_NEW(feosm_facing_piece, 2 * all.count, err),
                             .narrowest = HUGE_VAL};
    if (!err->status) keep_within(gap, first, &all, FEOSM_NEARLY_IN_REACH * gap->reach, facing);
    if (!err->status && facing->found.reach > FEOSM_NEARLY_IN_REACH * gap->reach)
        keep_within(gap, first, &all, (1 + 1e-6) * gap->reach, facing);
    feosm_free(all.pieces);
    return err->status;
}
