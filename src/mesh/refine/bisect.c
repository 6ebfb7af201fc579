/* Local refinement of triangles and tetrahedra by Rivara's longest-edge bisection (1984).
 *
 * A piece is always cut across its longest edge, so two cells cut the side between them alike. The
 * mesh conforms once no piece has an edge that another has cut.
 *
 * A triangle that is to be cut twice, or on all edges, is quartered instead. That keeps its shape,
 * where bisecting one of Gmsh's nearly equilateral triangles would triple a quadratic's error. */
#include "mesh/refine/children.h"

#include "base/vector.h"
#include "mesh/refine/steps.h"
#include "mesh/sheets.h"

#include <string.h>

typedef struct {
    feosm_index nodes[4];
    float xi[4][3];
    feosm_index parent, next; /* the next piece of that parent, or -1 */
    int generation;
} piece;

typedef struct {
    double x[3];  /* as if the cells were straight */
    int last_cut; /* the last round in which an edge from here was cut; 0 for none */
} vertex;

typedef struct {
    const feosm_mesh *mesh;
    const uint8_t *by_cell, *by_node;
    int n_corners, round;
    feosm_keys cuts; /* edges; the middle of number i is node n_nodes + i */
    vertex *vertices;
    piece *pieces; /* the first of each cell has the cell's number */
    size_t n_pieces, piece_capacity, vertex_capacity;
    feosm_error *err;
} cutter;

bool feosm_mesh_is_simplicial(const feosm_mesh *mesh)
{
    for (feosm_index cell = 0; cell < feosm_mesh_solid_cells(mesh); cell++)
        if (feosm_shapes[mesh->cells.shape[cell]].n_corners != mesh->dimension + 1) return false;
    return true;
}

static bool needs_cut(const cutter *c, const piece *p)
{
    if (p->generation < c->by_cell[p->parent]) return true;
    for (int a = 0; a < c->n_corners; a++) {
        feosm_index node = p->nodes[a];
        if (node < c->mesh->n_nodes && p->generation < c->by_node[node]) return true;
        for (int b = 0; b < a && c->vertices[node].last_cut; b++)
            if (c->vertices[p->nodes[b]].last_cut &&
                feosm_keys_find(&c->cuts, feosm_edge_key(node, p->nodes[b])) >= 0)
                return true;
    }
    return false;
}

/* Whether an edge of a piece may have been cut since the last round looked at it. */
static bool is_stirred(const cutter *c, const piece *p)
{
    int count = 0;
    for (int a = 0; a < c->n_corners; a++)
        count += c->vertices[p->nodes[a]].last_cut >= c->round - 1;
    return count >= 2;
}

/* Equal lengths are told apart by their nodes, in every cell alike. */
static void find_longest_edge(const cutter *c, const piece *p, int ends[2])
{
    double longest = -1;
    uint64_t best = 0;
    for (int a = 0; a < c->n_corners; a++)
        for (int b = 0; b < a; b++) {
            double along[3];
            feosm_subtract(c->vertices[p->nodes[a]].x, c->vertices[p->nodes[b]].x, along);
            double square = feosm_dot(along, along);
            uint64_t key = feosm_edge_key(p->nodes[a], p->nodes[b]);
            if (square < longest || (square == longest && key > best)) continue;
            longest = square;
            best = key;
            ends[0] = a;
            ends[1] = b;
        }
}

/* Moves a corner of a part to the middle of an edge of the whole. */
static void take_middle(cutter *c, const piece *whole, int from, int to, piece *part, int corner)
{
    const feosm_index known = c->cuts.count, first = whole->nodes[from], last = whole->nodes[to];
    const feosm_index number = feosm_keys_add(&c->cuts, feosm_edge_key(first, last), c->err);
    if (number < 0 ||
        feosm_reserve(&c->vertices, &c->vertex_capacity, (size_t)c->mesh->n_nodes + c->cuts.count,
                      sizeof(vertex), c->err))
        return;
    part->nodes[corner] = c->mesh->n_nodes + number;
    for (int d = 0; d < 3; d++)
        part->xi[corner][d] = (whole->xi[from][d] + whole->xi[to][d]) / 2;
    if (number < known) return;
    vertex *a = &c->vertices[first], *b = &c->vertices[last];
    a->last_cut = b->last_cut = c->round;
    c->vertices[part->nodes[corner]] =
        (vertex){{(a->x[0] + b->x[0]) / 2, (a->x[1] + b->x[1]) / 2, (a->x[2] + b->x[2]) / 2}, 0};
}

/* Puts the parts of a piece in its place. */
static feosm_status replace(cutter *c, size_t index, piece *parts, int count)
{
    if (feosm_reserve(&c->pieces, &c->piece_capacity, c->n_pieces + count, sizeof(piece), c->err))
        return c->err->status;
    for (int i = 0; i < count; i++) {
        parts[i].generation += count / 2;
        if (i + 1 < count) parts[i].next = (feosm_index)c->n_pieces + (i > 0);
        c->pieces[i ? c->n_pieces++ : index] = parts[i];
    }
    return FEOSM_OK;
}

static feosm_status halve(cutter *c, size_t index)
{
    const piece whole = c->pieces[index];
    piece parts[2] = {whole, whole};
    int ends[2] = {0, 1};
    find_longest_edge(c, &whole, ends);
    for (int i = 0; i < 2; i++)
        take_middle(c, &whole, ends[0], ends[1], &parts[i], ends[i]);
    return replace(c, index, parts, 2);
}

static feosm_status quarter(cutter *c, size_t index)
{
    const piece whole = c->pieces[index];
    piece parts[4] = {whole, whole, whole, whole};
    for (int a = 0; a < 3; a++) {
        const int next = (a + 1) % 3, last = (a + 2) % 3;
        take_middle(c, &whole, a, next, &parts[a], next);
        take_middle(c, &whole, a, last, &parts[a], last);
        take_middle(c, &whole, next, last, &parts[3], a);
    }
    return replace(c, index, parts, 4);
}

static bool is_surrounded(const cutter *c, const piece *p)
{
    bool is = c->n_corners == 3;
    for (int a = 0; is && a < 3; a++)
        is = feosm_keys_find(&c->cuts, feosm_edge_key(p->nodes[a], p->nodes[(a + 1) % 3])) >= 0;
    return is;
}

static void cut_until_conforming(cutter *c)
{
    c->round = 1;
    for (size_t i = 0; i < c->n_pieces && c->n_corners == 3; i++)
        while (c->pieces[i].generation + 2 <= c->by_cell[c->pieces[i].parent])
            if (quarter(c, i)) return;
    for (size_t before = 0; before < c->n_pieces; c->round++) {
        before = c->n_pieces;
        for (size_t i = 0; i < c->n_pieces; i++) {
            if (i < before && !is_stirred(c, &c->pieces[i])) continue;
            while (needs_cut(c, &c->pieces[i]))
                if ((is_surrounded(c, &c->pieces[i]) ? quarter : halve)(c, i)) return;
        }
    }
}

static void start_from_cells(cutter *c)
{
    const feosm_mesh *mesh = c->mesh;
    for (feosm_index node = 0; node < mesh->n_nodes; node++)
        memcpy(c->vertices[node].x, &mesh->xyz[3 * (size_t)node], 3 * sizeof(double));
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        c->pieces[cell] = (piece){.xi = {{0}, {1}, {0, 1}, {0, 0, 1}}, .parent = cell, .next = -1};
        memcpy(c->pieces[cell].nodes, &mesh->cells.nodes[mesh->cells.start[cell]],
               c->n_corners * sizeof(feosm_index));
    }
}

static void hand_over(const cutter *c, feosm_refinement *out)
{
    feosm_child child = {.shape = c->n_corners == 3 ? FEOSM_TRIANGLE : FEOSM_TETRAHEDRON};
    for (feosm_index cell = 0; cell < c->mesh->cells.count; cell++)
        for (feosm_index i = cell; i >= 0; i = c->pieces[i].next) {
            memcpy(child.nodes, c->pieces[i].nodes, sizeof c->pieces[i].nodes);
            child.first_corner = feosm_children_place(out, child.shape, c->pieces[i].xi);
            feosm_children_add(out, cell, &child);
        }
}

static feosm_status bisect_solid(const feosm_mesh *mesh, const uint8_t *by_cell,
                                 const uint8_t *by_node, feosm_refinement *out, feosm_error *err)
{
    cutter c = {.mesh = mesh,
                .by_cell = by_cell,
                .by_node = by_node,
                .n_corners = mesh->dimension + 1,
                .err = err};
    *out = (feosm_refinement){0};
    c.vertices = FEOSM_NEW(vertex, c.vertex_capacity = mesh->n_nodes, err);
    c.pieces = FEOSM_NEW(piece, c.n_pieces = c.piece_capacity = mesh->cells.count, err);
    if (!err->status) {
        start_from_cells(&c);
        cut_until_conforming(&c);
    }
    const int64_t n_corners = (int64_t)c.n_pieces * c.n_corners;
    if (!err->status &&
        !feosm_children_begin(mesh, (int64_t)c.n_pieces, n_corners, n_corners, out, err)) {
        hand_over(&c, out);
        feosm_children_end(mesh, mesh->n_nodes + c.cuts.count, mesh->order, out, err);
    }
    feosm_keys_release(&c.cuts);
    feosm_free(c.pieces);
    feosm_free(c.vertices);
    return err->status;
}

/* A sheet is cut by cutting the cell that carries it. */
feosm_status feosm_mesh_bisect(const feosm_mesh *mesh, const uint8_t *by_cell,
                               const uint8_t *by_node, feosm_refinement *out, feosm_error *err)
{
    const feosm_mesh solid = feosm_mesh_solid(mesh);
    uint8_t *times = feosm_duplicate(by_cell, solid.cells.count, 1, err);
    *out = (feosm_refinement){0};
    for (feosm_index cell = solid.cells.count; times && cell < mesh->cells.count; cell++) {
        uint8_t *own = &times[feosm_sheet_carrier(mesh, cell)->cell[0]];
        if (by_cell[cell] > *own) *own = by_cell[cell];
    }
    if (times) bisect_solid(&solid, times, by_node, out, err);
    feosm_free(times);
    return feosm_refinement_add_sheets(mesh, out, err);
}
