#include "study/sensitivity/skeleton.h"

#include "base/vector.h"
#include "mesh/element/basis.h"
#include "mesh/refine/surfaces.h"

#include <stdlib.h>
#include <string.h>

/* A node is shared by several pieces, so the search starts this far towards the middle of one. */
static const double INWARD = 0.25;

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t x)
{
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9U;
    x = (x ^ x >> 27) * 0x94D049BB133111EBU;
    return x ^ x >> 31;
}

/* Labels are numbered as they come, so only their groups mean the same in another mesh. */
static uint64_t *key_labels(const feosm_mesh *mesh, feosm_error *err)
{
    uint64_t *keys = FEOSM_NEW(uint64_t, mesh->n_labels, err);
    for (const feosm_group *g = mesh->groups; keys && g < mesh->groups + mesh->n_groups; g++)
        for (feosm_index i = 0; i < g->n_labels; i++)
            keys[g->labels[i]] += mix(((uint64_t)g->tag << 2) + (uint64_t)g->dimension);
    return keys;
}

static void add(feosm_skeleton *skeleton, feosm_skeleton_piece piece, feosm_error *err)
{
    if (!feosm_reserve(&skeleton->pieces, &skeleton->capacity, skeleton->count + 1, sizeof piece,
                       err))
        skeleton->pieces[skeleton->count++] = piece;
}

static void add_facet(feosm_skeleton *skeleton, const uint64_t *keys, const feosm_facet *facet,
                      uint64_t face, feosm_error *err)
{
    const feosm_mesh *mesh = skeleton->mesh;
    feosm_index cell = facet->cell[0];
    feosm_skeleton_piece piece = {
        .key = face,
        .cell = cell,
        .shape = feosm_shapes[mesh->cells.shape[cell]].side_shape[facet->side[0]]};
    for (int which = 0; which < 2 && facet->cell[which] >= 0; which++)
        piece.key += mix(keys[mesh->cells.label[facet->cell[which]]] + 1);
    piece.n_nodes = feosm_side_nodes(mesh, cell, facet->side[0], piece.nodes);
    add(skeleton, piece, err);
}

/* A facet that is also a face comes twice, so that the face has borders of its own. */
static void add_facets(feosm_skeleton *skeleton, feosm_error *err)
{
    const feosm_mesh *mesh = skeleton->mesh;
    feosm_surfaces surfaces = {0};
    uint64_t *keys = key_labels(mesh, err);
    if (keys) feosm_surfaces_find(mesh, &surfaces, err);
    for (feosm_index f = 0; f < surfaces.count && !err->status; f++) {
        const feosm_facet *facet = &surfaces.facets[f].facet;
        if (facet->cell[1] < 0 ||
            mesh->cells.label[facet->cell[0]] != mesh->cells.label[facet->cell[1]])
            add_facet(skeleton, keys, facet, 0, err);
    }
    for (feosm_index f = 0; f < mesh->n_faces && !err->status; f++)
        add_facet(skeleton, keys, &mesh->faces[f], mix(keys[mesh->face_label[f]] + 2), err);
    feosm_surfaces_release(&surfaces);
    feosm_free(keys);
}

/* With its lower corner first. */
static feosm_skeleton_piece side_of(const feosm_skeleton_piece *facet, int side)
{
    const feosm_shape_info *info = &feosm_shapes[facet->shape];
    feosm_skeleton_piece piece = {
        mix(facet->key), facet->cell, FEOSM_LINE, 1, {facet->nodes[side]}};
    if (info->dimension == 1) return piece;
    piece.shape = info->side_shape[side];
    piece.n_nodes = feosm_shapes[piece.shape].n_nodes;
    const uint8_t *at = info->side_nodes[side];
    bool turned = facet->nodes[at[1]] < facet->nodes[at[0]];
    for (int k = 0; k < piece.n_nodes; k++)
        piece.nodes[k] = facet->nodes[at[k < 2 ? k ^ turned : k]];
    return piece;
}

static int compare_sides(const void *first, const void *second)
{
    const feosm_skeleton_piece *a = first, *b = second;
    if (a->key != b->key) return a->key < b->key ? -1 : 1;
    return a->nodes[0] != b->nodes[0] ? a->nodes[0] - b->nodes[0] : a->nodes[1] - b->nodes[1];
}

/* A border is a side that is not between just two facets of a kind. */
static void add_borders(feosm_skeleton *skeleton, feosm_error *err)
{
    feosm_skeleton sides = {0};
    for (size_t f = 0; f < skeleton->count; f++)
        for (int s = 0; s < feosm_shapes[skeleton->pieces[f].shape].n_corners; s++)
            add(&sides, side_of(&skeleton->pieces[f], s), err);
    if (sides.pieces) qsort(sides.pieces, sides.count, sizeof *sides.pieces, compare_sides);
    for (size_t first = 0, end = 0; sides.pieces && first < sides.count; first = end) {
        while (end < sides.count && !compare_sides(&sides.pieces[first], &sides.pieces[end]))
            end++;
        if (end - first != 2) add(skeleton, sides.pieces[first], err);
    }
    feosm_free(sides.pieces);
}

static void bound_pieces(const void *context, feosm_index first, feosm_index end, feosm_box *box)
{
    const feosm_skeleton *skeleton = context;
    for (feosm_index i = first; i < end; i++) {
        const feosm_skeleton_piece *piece = &skeleton->pieces[i];
        feosm_box own = feosm_box_around(skeleton->mesh->xyz, piece->nodes, piece->n_nodes, 0);
        if (i == first) *box = own;
        feosm_box_enclose(box, &own);
    }
}

feosm_status feosm_skeleton_trace(const feosm_mesh *mesh, feosm_skeleton *skeleton,
                                  feosm_error *err)
{
    *skeleton = (feosm_skeleton){.mesh = mesh};
    add_facets(skeleton, err);
    add_borders(skeleton, err);
    if (err->status) return err->status;
    return feosm_tree_create((feosm_index)skeleton->count, 4, bound_pieces, skeleton,
                             &skeleton->tree, err);
}

void feosm_skeleton_release(feosm_skeleton *skeleton)
{
    feosm_free(skeleton->pieces);
    feosm_free(skeleton->tree.boxes);
}

static const double *position(const feosm_mesh *mesh, feosm_index node)
{
    return &mesh->xyz[3 * (size_t)node];
}

static void fill_element(const feosm_mesh *mesh, const feosm_skeleton_piece *piece,
                         feosm_element *element)
{
    element->shape = piece->shape;
    for (int k = 0; k < piece->n_nodes; k++)
        memcpy(element->x[k], position(mesh, piece->nodes[k]), sizeof element->x[k]);
}

static void find_foot(const feosm_mesh *mesh, const feosm_skeleton_piece *piece, const double x[3],
                      feosm_foot *foot)
{
    feosm_element element;
    feosm_frame frame = {.det = 0};
    fill_element(mesh, piece, &element);
    int dimension = piece->n_nodes > 1 ? feosm_shapes[piece->shape].dimension : 0;
    if (dimension) feosm_element_project(&element, x, &frame);
    for (int i = 0; i < 9; i++) {
        foot->x[i % 3] = position(mesh, piece->nodes[0])[i % 3] + frame.offset[i % 3];
        foot->across[i / 3][i % 3] = i / 3 == i % 3;
        for (int d = 0; d < dimension; d++)
            foot->across[i / 3][i % 3] -= frame.tangent[d][i / 3] * frame.dual[d][i % 3];
    }
}

static double least_width(const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_index *corners = &mesh->cells.nodes[mesh->cells.start[cell]];
    double least = INFINITY;
    for (int a = feosm_shapes[mesh->cells.shape[cell]].n_corners - 1; a > 0; a--)
        for (int b = 0; b < a; b++)
            least =
                fmin(least, feosm_distance(position(mesh, corners[a]), position(mesh, corners[b])));
    return least;
}

typedef struct {
    const feosm_skeleton *skeleton;
    uint64_t key;
    feosm_foot start;
    double reach; /* the best score so far */
    const feosm_skeleton_piece *best;
} search;

/* The score is the distance, and more for a piece that is turned another way: at a crease, the
 * nearest piece may be that of the other side. */
static void visit(void *context, feosm_index item)
{
    search *s = context;
    const feosm_mesh *mesh = s->skeleton->mesh;
    const feosm_skeleton_piece *piece = &s->skeleton->pieces[item];
    if (piece->key != s->key) return;
    feosm_element element;
    feosm_foot foot;
    double N[FEOSM_MAX_NODES], turn = 0;
    fill_element(mesh, piece, &element);
    double score = piece->n_nodes > 1 ? feosm_element_locate(&element, s->start.x, N)
                                      : feosm_distance(element.x[0], s->start.x);
    if (!(score < s->reach)) return;
    find_foot(mesh, piece, s->start.x, &foot);
    for (int i = 0; i < 9; i++)
        turn += pow(foot.across[i / 3][i % 3] - s->start.across[i / 3][i % 3], 2);
    score += sqrt(turn) * least_width(mesh, piece->cell);
    if (!(score < s->reach)) return;
    s->reach = score;
    s->best = piece;
}

bool feosm_skeleton_match(const feosm_skeleton *skeleton, const feosm_skeleton_piece *piece,
                          int node, const feosm_skeleton *other, feosm_foot *foot)
{
    const double *x = position(skeleton->mesh, piece->nodes[node]);
    double inside[3] = {x[0], x[1], x[2]};
    for (int i = 0; i < 3 * piece->n_nodes; i++)
        inside[i % 3] += INWARD *
                         (position(skeleton->mesh, piece->nodes[i / 3])[i % 3] - x[i % 3]) /
                         piece->n_nodes;
    search s = {other, piece->key, .reach = feosm_distance(other->mesh->low, other->mesh->high)};
    find_foot(skeleton->mesh, piece, inside, &s.start);
    feosm_box box = feosm_box_at(s.start.x, 0);
    feosm_tree_search(&other->tree, &box, &s.reach, visit, &s);
    if (!s.best) return false;
    find_foot(other->mesh, s.best, x, foot);
    foot->cell_size = least_width(other->mesh, s.best->cell);
    return true;
}
