/* Uniform refinement: the nodes of a quadratic cell become the corners of its children. */
#include "mesh/refine/children.h"

#include "base/vector.h"
#include "mesh/refine/steps.h"
#include "mesh/sheets.h"

#include <string.h>

enum { MAX_CHILDREN = 10, DIAGONALS = 3 };
enum { MOST_PLACES = FEOSM_LINEAR_SHAPES * DIAGONALS * MAX_CHILDREN * FEOSM_MAX_CELL_CORNERS };

typedef struct {
    feosm_shape shape;
    uint8_t nodes[FEOSM_MAX_CELL_CORNERS];
} piece;

/* A cell has a half-sized copy of itself at each corner. These fill the room between them. */
static const piece INNER[FEOSM_LINEAR_SHAPES][5] = {
    [FEOSM_TRIANGLE] = {{FEOSM_TRIANGLE, {3, 4, 5}}},
    [FEOSM_PRISM] = {{FEOSM_PRISM, {6, 9, 7, 15, 17, 16}}, {FEOSM_PRISM, {15, 17, 16, 12, 14, 13}}},
    [FEOSM_PYRAMID] = {{FEOSM_PYRAMID, {7, 12, 11, 9, 13}},
                       {FEOSM_TETRAHEDRON, {5, 13, 7, 9}},
                       {FEOSM_TETRAHEDRON, {8, 13, 9, 11}},
                       {FEOSM_TETRAHEDRON, {10, 13, 11, 12}},
                       {FEOSM_TETRAHEDRON, {6, 13, 12, 7}}}};

/* In a tetrahedron that room is an octahedron: each of its diagonals, and the ring around it. */
static const uint8_t OCTAHEDRON[DIAGONALS][6] = {
    {4, 8, 5, 6, 7, 9}, {5, 7, 4, 9, 8, 6}, {6, 9, 4, 5, 8, 7}};

/* The children of one shape. */
typedef struct {
    int count, n_corners;
    piece pieces[MAX_CHILDREN];
    float xi[FEOSM_MAX_NODES][3]; /* of the parent's nodes */
    feosm_index first_corner[MAX_CHILDREN];
} pattern;

static int node_between(const pattern *p, int a, int b)
{
    for (int node = 0;; node++) {
        bool same = true;
        for (int d = 0; d < 3; d++)
            same = same && 2 * p->xi[node][d] == p->xi[a][d] + p->xi[b][d];
        if (same) return node;
    }
}

static void make_pattern(feosm_shape shape, int diagonal, pattern *p)
{
    const feosm_shape_info *info = &feosm_shapes[feosm_shape_of_order(shape, 2)];
    *p = (pattern){0};
    for (int a = 0; a < info->n_nodes; a++) {
        double xi[3];
        feosm_shape_node(shape, a, xi);
        for (int d = 0; d < 3; d++)
            p->xi[a][d] = (float)(shape == FEOSM_PYRAMID && d < 2 ? xi[d] * (1 - xi[2]) : xi[d]);
    }
    for (; p->count < info->n_corners; p->count++) {
        p->pieces[p->count].shape = shape;
        for (int a = 0; a < info->n_corners; a++)
            p->pieces[p->count].nodes[a] = (uint8_t)node_between(p, p->count, a);
    }
    for (int i = 0; i < 5 && INNER[shape][i].shape != FEOSM_LINE; i++)
        p->pieces[p->count++] = INNER[shape][i];
    const uint8_t *o = OCTAHEDRON[diagonal];
    for (int i = 0; i < 4 && shape == FEOSM_TETRAHEDRON; i++)
        p->pieces[p->count++] = (piece){shape, {o[0], o[1], o[2 + i], o[2 + (i + 1) % 4]}};
    for (int i = 0; i < p->count; i++)
        p->n_corners += feosm_shapes[p->pieces[i].shape].n_corners;
}

static void place_pattern(pattern *p, feosm_refinement *out)
{
    for (int i = 0; i < p->count; i++) {
        float xi[FEOSM_MAX_CELL_CORNERS][3];
        for (int a = 0; a < feosm_shapes[p->pieces[i].shape].n_corners; a++)
            memcpy(xi[a], p->xi[p->pieces[i].nodes[a]], sizeof xi[a]);
        p->first_corner[i] = feosm_children_place(out, p->pieces[i].shape, xi);
    }
}

/* The shortest diagonal keeps repeated splitting from flattening the cells (Zhang 1995). */
static int shortest_diagonal(const feosm_mesh *mesh, const feosm_index *nodes)
{
    int best = 0;
    double least = HUGE_VAL;
    for (int i = 0; i < DIAGONALS; i++) {
        double length = feosm_distance(&mesh->xyz[3 * (size_t)nodes[OCTAHEDRON[i][0]]],
                                       &mesh->xyz[3 * (size_t)nodes[OCTAHEDRON[i][1]]]);
        if (length < least) best = i;
        least = fmin(least, length);
    }
    return best;
}

static feosm_status split_quadratic(const feosm_mesh *mesh, int order, feosm_refinement *out,
                                    feosm_error *err)
{
    const feosm_elements *cells = &mesh->cells;
    pattern patterns[FEOSM_LINEAR_SHAPES][DIAGONALS];
    for (int i = 0; i < FEOSM_LINEAR_SHAPES * DIAGONALS; i++)
        make_pattern(i / DIAGONALS, i % DIAGONALS, &patterns[i / DIAGONALS][i % DIAGONALS]);
    int64_t n_children = 0, n_corners = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        n_children += patterns[feosm_shapes[cells->shape[cell]].linear]->count;
        n_corners += patterns[feosm_shapes[cells->shape[cell]].linear]->n_corners;
    }
    if (feosm_children_begin(mesh, n_children, n_corners, MOST_PLACES, out, err))
        return err->status;
    for (int i = 0; i < FEOSM_LINEAR_SHAPES * DIAGONALS; i++)
        place_pattern(&patterns[i / DIAGONALS][i % DIAGONALS], out);
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        const feosm_index *nodes = &cells->nodes[cells->start[cell]];
        feosm_shape shape = feosm_shapes[cells->shape[cell]].linear;
        const pattern *p =
            &patterns[shape][shape == FEOSM_TETRAHEDRON ? shortest_diagonal(mesh, nodes) : 0];
        for (int i = 0; i < p->count; i++) {
            feosm_child child = {p->pieces[i].shape, .first_corner = p->first_corner[i]};
            for (int a = 0; a < feosm_shapes[child.shape].n_corners; a++)
                child.nodes[a] = nodes[p->pieces[i].nodes[a]];
            feosm_children_add(out, cell, &child);
        }
    }
    return feosm_children_end(mesh, mesh->n_nodes, order, out, err);
}

feosm_status feosm_mesh_halve(const feosm_mesh *mesh, int order, feosm_refinement *out,
                              feosm_error *err)
{
    *out = (feosm_refinement){0};
    const feosm_mesh solid = feosm_mesh_solid(mesh);
    feosm_refinement raised = {0};
    if (mesh->order == 2)
        split_quadratic(&solid, order, out, err);
    else if (!feosm_mesh_raise(&solid, &raised, err))
        split_quadratic(raised.mesh, 1, out, err);
    feosm_refinement_release(&raised);
    return feosm_refinement_add_sheets(mesh, out, err);
}

feosm_status feosm_mesh_split(const feosm_mesh *mesh, feosm_refinement *out, feosm_error *err)
{
    return feosm_mesh_halve(mesh, mesh->order, out, err);
}

feosm_status feosm_mesh_copy(const feosm_mesh *mesh, feosm_refinement *out, feosm_error *err)
{
    const feosm_mesh solid = feosm_mesh_solid(mesh);
    const feosm_elements *cells = &solid.cells;
    feosm_index first_corner[FEOSM_LINEAR_SHAPES];
    *out = (feosm_refinement){0};
    if (feosm_children_begin(&solid, cells->count, cells->start[cells->count], MOST_PLACES, out,
                             err))
        return err->status;
    for (int shape = 0; shape < FEOSM_LINEAR_SHAPES; shape++) {
        pattern p;
        make_pattern(shape, 0, &p);
        first_corner[shape] = feosm_children_place(out, shape, p.xi);
    }
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        const feosm_shape shape = feosm_shapes[cells->shape[cell]].linear;
        feosm_child child = {shape, .first_corner = first_corner[shape]};
        memcpy(child.nodes, &cells->nodes[cells->start[cell]],
               feosm_shapes[shape].n_corners * sizeof *child.nodes);
        feosm_children_add(out, cell, &child);
    }
    feosm_children_end(&solid, solid.n_nodes, solid.order, out, err);
    return feosm_refinement_add_sheets(mesh, out, err);
}
