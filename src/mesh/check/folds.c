/* Finds neighbours that lie on the same side of their facet.
 *
 * Each side of each cell gets a hash whose sign tells which way round the cell sees it. The two
 * sides of a sound facet cancel, so all sides have the same sum as the outer ones. That takes one
 * pass and no memory; the facets are listed only if the sums differ. */
#include "mesh/check/steps.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/search/cells.h"

#include <string.h>

static inline uint64_t with_sign(uint64_t hash, bool positive)
{
    return positive ? hash : -hash;
}

static inline uint64_t edge_hash(feosm_index a, feosm_index b)
{
    return with_sign(feosm_node_hash(a) * feosm_node_hash(b), a < b);
}

static inline uint64_t triangle_hash(feosm_index a, feosm_index b, feosm_index c)
{
    return with_sign(feosm_node_hash(a) * feosm_node_hash(b) * feosm_node_hash(c),
                     (a < b) + (b < c) + (c < a) == 2);
}

/* 3D cells are right-handed already. 2D ones may be wound either way, as seen in the plane of the
 * two `axes`: this is one component of feosm_cell_normal. */
static inline bool is_right_handed(const feosm_mesh *mesh, feosm_index cell, const int axes[2])
{
    if (mesh->dimension == 3) return true;
    const feosm_index *n = &mesh->cells.nodes[mesh->cells.start[cell]];
    const double *u = mesh->xyz + axes[0], *v = mesh->xyz + axes[1];
    size_t a = 3 * (size_t)n[0], b = 3 * (size_t)n[1], c = 3 * (size_t)n[2];
    size_t d = feosm_shapes[mesh->cells.shape[cell]].n_corners == 4 ? 3 * (size_t)n[3] : a;
    return (u[c] - u[a]) * (v[d] - v[b]) > (v[c] - v[a]) * (u[d] - u[b]);
}

/* For a right-handed cell. */
static uint64_t side_hash(const feosm_mesh *mesh, feosm_index cell, int side)
{
    feosm_index n[FEOSM_MAX_SIDE_NODES] = {0};
    feosm_side_nodes(mesh, cell, side, n);
    int count = feosm_shapes[feosm_shapes[mesh->cells.shape[cell]].side_shape[side]].n_corners;
    if (count < 4) return count == 2 ? edge_hash(n[0], n[1]) : triangle_hash(n[0], n[1], n[2]);
    return with_sign(feosm_corners_hash(n, 4),
                     ((n[0] < n[2]) == (n[1] < n[3])) ==
                         ((n[0] < n[2] ? n[0] : n[2]) < (n[1] < n[3] ? n[1] : n[3])));
}

static inline uint64_t cell_hash(const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_index *n = &mesh->cells.nodes[mesh->cells.start[cell]];
    const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
    if (info->linear == FEOSM_TRIANGLE)
        return edge_hash(n[0], n[1]) + edge_hash(n[1], n[2]) + edge_hash(n[2], n[0]);
    if (info->linear == FEOSM_TETRAHEDRON)
        return triangle_hash(n[0], n[2], n[1]) + triangle_hash(n[0], n[1], n[3]) +
               triangle_hash(n[0], n[3], n[2]) + triangle_hash(n[1], n[2], n[3]);
    uint64_t sum = 0;
    for (int side = 0; side < info->n_sides; side++)
        sum += side_hash(mesh, cell, side);
    return sum;
}

/* `named` is the mesh with the numbers that are hashed for its nodes. */
static uint64_t sum_sides(const feosm_faces *outside, const feosm_mesh *named, const int axes[2])
{
    const feosm_mesh *mesh = outside->mesh;
    uint64_t sum = 0;
#pragma omp parallel for reduction(+ : sum) if (mesh->cells.count > FEOSM_PARALLEL_WORK)
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++)
        if (feosm_mesh_holds(mesh, cell))
            sum += with_sign(cell_hash(named, cell), is_right_handed(mesh, cell, axes));
    for (const feosm_face *face = outside->faces; face < outside->faces + outside->count; face++)
        if (feosm_mesh_holds(mesh, face->cell))
            sum -= with_sign(side_hash(named, face->cell, face->side),
                             is_right_handed(mesh, face->cell, axes));
    return sum;
}

static bool inner_sides_cancel(const feosm_faces *outside, const int axes[2], feosm_error *err)
{
    const feosm_mesh *mesh = outside->mesh;
    if (!mesh->share) return sum_sides(outside, mesh, axes) == 0;
    feosm_mesh named = *mesh;
    const feosm_index n_corners = mesh->cells.start[mesh->cells.count];
    named.cells.nodes = FEOSM_NEW(feosm_index, n_corners, err);
    if (!named.cells.nodes) return true;
    for (feosm_index corner = 0; corner < n_corners; corner++)
        named.cells.nodes[corner] = mesh->share->node_id[mesh->cells.nodes[corner]];
    const uint64_t sum = sum_sides(outside, &named, axes);
    feosm_free(named.cells.nodes);
    double halves[2] = {(uint32_t)sum, (uint32_t)(sum >> 32)};
    return feosm_ranks_sum(mesh->share->ranks, halves, 2, err) ||
           (uint64_t)halves[0] + ((uint64_t)halves[1] << 32) == 0;
}

/* How far the lower of a facet's two cells reaches from it. */
static double fold_depth(const feosm_mesh *mesh, const feosm_facet *facet, double x[3])
{
    double depth = HUGE_VAL;
    for (int k = 0; k < 2; k++) {
        feosm_face face = feosm_face_describe(mesh, facet->cell[k], facet->side[k]);
        const feosm_index *start = &mesh->cells.start[face.cell];
        double height = 0, way[3];
        for (feosm_index i = start[0]; i < start[1]; i++) {
            feosm_subtract(face.centre, &mesh->xyz[3 * (size_t)mesh->cells.nodes[i]], way);
            height = fmax(height, feosm_dot(way, face.normal));
        }
        depth = fmin(depth, height);
        memcpy(x, face.centre, sizeof face.centre);
    }
    return depth;
}

feosm_status feosm_find_fold(const feosm_faces *outside, feosm_overlap *overlap, feosm_error *err)
{
    const feosm_mesh *mesh = outside->mesh;
    double up[3] = {0};
    if (mesh->dimension == 2) feosm_cell_normal(mesh, 0, up);
    int across = 0;
    for (int k = 1; k < 3; k++)
        if (fabs(up[k]) > fabs(up[across])) across = k;
    const int axes[2] = {(across + 1) % 3, (across + 2) % 3};
    feosm_facet *facets = NULL;
    feosm_index count = 0;
    if (inner_sides_cancel(outside, axes, err) ||
        feosm_mesh_list_facets(mesh, NULL, &facets, &count, err))
        return err->status;
    for (const feosm_facet *f = facets; f < facets + count; f++) {
        uint64_t sum = 0;
        for (int k = 0; k < 2 && f->cell[1] >= 0; k++)
            sum += with_sign(side_hash(mesh, f->cell[k], f->side[k]),
                             is_right_handed(mesh, f->cell[k], axes));
        if (sum == 0) continue;
        feosm_overlap fold = {.found = true, .cell = {f->cell[0], f->cell[1]}};
        fold.depth = fold_depth(mesh, f, fold.x);
        if (!overlap->found || fold.depth > overlap->depth) *overlap = fold;
    }
    feosm_free(facets);
    double found = overlap->found;
    if (!mesh->share || feosm_ranks_max(mesh->share->ranks, &found, 1, err) || found > 0)
        return err->status;
    return FEOSM_BAD_INPUT(err,
                           "%s: the mesh is folded, between cells of two ranks; run fe-osm check "
                           "without mpirun to see where",
                           mesh->path);
}
