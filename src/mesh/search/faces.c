#include "mesh/search/faces.h"

#include "base/machine.h"
#include "base/sets.h"
#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/keys.h"
#include "mesh/search/cells.h"
#include "mesh/sheets.h"

#include <stdlib.h>
#include <string.h>

enum { PER_LEAF = 4, MAX_NEIGHBOURS = 32 };

/* Neighbours whose normals have a smaller product meet at an edge of the geometry. This admits a
 * circle of seven segments, the coarsest that Gmsh makes unasked. */
static const double SMOOTH = 0.55;
/* Faces may be misplaced by these fractions of their own size and of the mesh's: files often keep
 * six digits. */
static const double FACE_ROUNDING = 1e-3, MESH_ROUNDING = 1e-5;

/* The faces around each node: those of node number i end at end[i]. */
typedef struct {
    feosm_keys nodes;
    feosm_index *end, *around;
    feosm_index *number; /* [width] by face: the numbers of its nodes */
    int width;
} adjacency;

/* Also returns how deep the middle of the cell lies under the face. */
static double find_normal(const feosm_mesh *mesh, feosm_face *face)
{
    double u[3], v[3], outward[3], *normal = face->normal;
    feosm_cell_centre(mesh, face->cell, v);
    feosm_subtract(face->centre, v, outward);
    if (face->n_corners == 2) {
        feosm_subtract(feosm_face_corner(mesh, face, 1), feosm_face_corner(mesh, face, 0), u);
        feosm_cross(outward, u, v);
    } else {
        feosm_subtract(feosm_face_corner(mesh, face, 2), feosm_face_corner(mesh, face, 0), u);
        feosm_subtract(feosm_face_corner(mesh, face, face->n_corners == 4 ? 3 : 0),
                       feosm_face_corner(mesh, face, 1), v);
    }
    feosm_cross(u, v, normal);
    double length = sqrt(feosm_dot(normal, normal));
    face->measure = face->n_corners == 2 ? face->size : length / 2;
    for (int k = 0; k < 3 && length > 0; k++)
        normal[k] /= length;
    return fabs(feosm_dot(outward, normal));
}

static feosm_face describe_solid(const feosm_mesh *mesh, feosm_index cell, int side)
{
    feosm_face described = {.cell = cell, .side = (uint8_t)side}, *face = &described;
    const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[face->cell]];
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    int n_nodes = feosm_side_nodes(mesh, face->cell, face->side, nodes);
    int n = face->n_corners = (uint8_t)feosm_shapes[info->side_shape[face->side]].n_corners;
    memcpy(face->corners, nodes, n * sizeof *nodes);
    for (int a = 0; a < n; a++) {
        const double *x = feosm_face_corner(mesh, face, a);
        double edge = feosm_distance(x, feosm_face_corner(mesh, face, a ? a - 1 : n - 1));
        if (edge > face->size) face->size = edge;
        for (int k = 0; k < 3; k++)
            face->centre[k] += x[k] / n;
    }
    double depth = find_normal(mesh, face);
    face->rounding = fmin(depth / 2, fmax(FACE_ROUNDING * face->size,
                                          MESH_ROUNDING * feosm_distance(mesh->low, mesh->high)));
    for (int a = n; a < n_nodes; a++) { /* a sphere is 4/3 as high at the centre as at the edges */
        double way[3];
        feosm_subtract(&mesh->xyz[3 * (size_t)nodes[a]], face->centre, way);
        face->sag = fmax(face->sag, 1.5 * fabs(feosm_dot(way, face->normal)));
    }
    return described;
}

feosm_face feosm_face_describe(const feosm_mesh *mesh, feosm_index cell, int side)
{
    if (!feosm_cell_is_sheet(mesh, cell)) return describe_solid(mesh, cell, side);
    const feosm_facet *carrier = feosm_sheet_carrier(mesh, cell);
    feosm_face face = describe_solid(mesh, carrier->cell[0], carrier->side[0]);
    face.cell = cell;
    face.side = (uint8_t)side;
    for (int k = 0; k < 3 && side == FEOSM_BACK; k++)
        face.normal[k] *= -1;
    return face;
}

static feosm_status list_adjacent(const feosm_faces *all, adjacency *list, feosm_error *err)
{
    size_t size = (size_t)all->count * (list->width = feosm_mesh_side_width(all->mesh));
    list->number = feosm_indices_create(size, -1, err);
    list->around = FEOSM_NEW(feosm_index, size, err);
    for (feosm_index i = 0; i < all->count && !err->status; i++) {
        feosm_index *number = &list->number[(size_t)i * list->width];
        int n = feosm_side_nodes(all->mesh, all->faces[i].cell, all->faces[i].side, number);
        for (int a = 0; a < n && !err->status; a++)
            number[a] = feosm_keys_add(&list->nodes, (uint64_t)number[a], err);
    }
    list->end = FEOSM_NEW(feosm_index, list->nodes.count + 1U, err);
    if (err->status) return err->status;
    for (size_t i = 0; i < size; i++)
        if (list->number[i] >= 0) list->end[list->number[i] + 1]++;
    for (feosm_index node = 0; node < list->nodes.count; node++)
        list->end[node + 1] += list->end[node];
    for (size_t i = 0; i < size; i++)
        if (list->number[i] >= 0)
            list->around[list->end[list->number[i]]++] = (feosm_index)(i / list->width);
    return FEOSM_OK;
}

static feosm_index first_around(const adjacency *list, feosm_index node)
{
    return node ? list->end[node - 1] : 0;
}

/* An arc rises above its chord by an eighth to a quarter of the height of the chord's far end over
 * the next chord's line. A third leaves room for uneven meshes. */
static double estimate_sag(const feosm_faces *all, const feosm_face *face, const adjacency *list,
                           const feosm_index *number)
{
    double height = 0;
    for (int a = 0; a < face->n_corners; a++) {
        feosm_index first = first_around(list, number[a]);
        double edges[FEOSM_MAX_SIDE_CORNERS][3];
        for (int b = 0; b < face->n_corners; b++)
            feosm_subtract(feosm_face_corner(all->mesh, face, b),
                           feosm_face_corner(all->mesh, face, a), edges[b]);
        for (feosm_index i = first; i < list->end[number[a]] && i - first < MAX_NEIGHBOURS; i++) {
            const double *normal = all->faces[list->around[i]].normal;
            if (feosm_dot(normal, face->normal) < SMOOTH) continue;
            for (int b = 0; b < face->n_corners; b++) {
                double rise = fabs(feosm_dot(edges[b], normal));
                height = rise > height ? rise : height;
            }
        }
    }
    return height / 3;
}

/* Fills in what depends on a face's neighbours. */
static feosm_status relate(feosm_faces *all, const adjacency *list, feosm_error *err)
{
    feosm_index *shell = feosm_sets_create(all->count, err);
    if (!shell) return err->status;
    for (feosm_index node = 0; node < list->nodes.count; node++)
        for (feosm_index i = first_around(list, node) + 1; i < list->end[node]; i++)
            feosm_sets_join(shell, list->around[i - 1], list->around[i]);
    all->n_shells = feosm_sets_number(shell, all->count);
    bool has_rims = all->mesh->order == 2 && all->mesh->dimension == 3;
#pragma omp parallel for if (all->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < all->count; i++) {
        feosm_face *face = &all->faces[i];
        const feosm_index *number = &list->number[(size_t)i * list->width];
        face->shell = shell[i];
        face->sag = fmax(face->sag, estimate_sag(all, face, list, number));
        for (int e = 0; has_rims && e < face->n_corners; e++) {
            feosm_index middle = number[face->n_corners + e];
            face->rim |= (list->end[middle] - first_around(list, middle) == 1) << e;
        }
    }
    feosm_free(shell);
    return FEOSM_OK;
}

feosm_box feosm_face_box(const feosm_mesh *mesh, const feosm_face *face)
{
    double margin = face->sag + fmax(face->rounding, FACE_ROUNDING * face->size);
    if (face->rim) margin += face->size / 4; /* for edges that curve within its plane */
    feosm_box box = feosm_box_around(mesh->xyz, face->corners, face->n_corners, margin);
    for (int k = 0; k < 3; k++)
        box.low[k + 3] = box.high[k + 3] = face->normal[k];
    return box;
}

static void bound_faces(const void *context, feosm_index first, feosm_index end, feosm_box *box)
{
    const feosm_faces *all = context;
    *box = feosm_face_box(all->mesh, &all->faces[first]);
    for (feosm_index i = first + 1; i < end; i++) {
        feosm_box more = feosm_face_box(all->mesh, &all->faces[i]);
        feosm_box_enclose(box, &more);
    }
}

static int compare_faces(const void *left, const void *right)
{
    const feosm_face *a = left, *b = right;
    return a->cell != b->cell ? (a->cell > b->cell) - (a->cell < b->cell) : a->side - b->side;
}

feosm_status feosm_faces_create(const feosm_mesh *mesh, const feosm_facet *facets,
                                feosm_index count, feosm_faces *faces, feosm_error *err)
{
    *faces = (feosm_faces){.mesh = mesh, .count = count};
    feosm_face *list = faces->faces = FEOSM_NEW(feosm_face, count, err);
    if (!list) return err->status;
    bool sorted = true;
#pragma omp parallel for reduction(&& : sorted) if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < count; i++) {
        list[i] = feosm_face_describe(mesh, facets[i].cell[0], facets[i].side[0]);
        list[i].position = i;
        sorted = sorted && (i == 0 || facets[i - 1].cell[0] <= facets[i].cell[0]);
    }
    if (!sorted) qsort(list, (size_t)count, sizeof *list, compare_faces);
    adjacency adjacent = {0};
    if (!list_adjacent(faces, &adjacent, err) && !relate(faces, &adjacent, err))
        feosm_tree_create(count, PER_LEAF, bound_faces, faces, &faces->tree, err);
    feosm_keys_release(&adjacent.nodes);
    feosm_free(adjacent.end);
    feosm_free(adjacent.around);
    feosm_free(adjacent.number);
    return err->status;
}

void feosm_faces_release(feosm_faces *faces)
{
    feosm_free(faces->tree.boxes);
    feosm_free(faces->faces);
    *faces = (feosm_faces){0};
}

void feosm_box_oppose(feosm_box *box)
{
    double chord = sqrt(2 + 2 * FEOSM_OPPOSED) + 1e-9;
    for (int k = 3; k < 6; k++) {
        double low = box->low[k];
        box->low[k] = -box->high[k] - chord;
        box->high[k] = -low + chord;
    }
}

void feosm_box_admit_all(feosm_box *box)
{
    for (int k = 3; k < 6; k++)
        box->low[k] = -(box->high[k] = 2);
}

double feosm_face_distance(const feosm_mesh *mesh, const feosm_face *face, const double x[3])
{
    feosm_element side;
    double N[FEOSM_MAX_NODES];
    feosm_mesh_side(mesh, face->cell, face->side, &side);
    return feosm_element_locate(&side, x, N);
}

typedef struct {
    const feosm_faces *faces;
    const double *x;
    bool (*counts)(const feosm_face *face, const void *context);
    const void *context;
    double least;
} nearest;

static void measure_to_face(void *context, feosm_index item)
{
    nearest *n = context;
    const feosm_face *face = &n->faces->faces[item];
    if (!n->counts || n->counts(face, n->context))
        n->least = fmin(n->least, feosm_face_distance(n->faces->mesh, face, n->x));
}

double feosm_faces_distance(const feosm_faces *faces, const double x[3], double limit,
                            bool (*counts)(const feosm_face *face, const void *context),
                            const void *context)
{
    nearest n = {faces, x, counts, context, limit};
    feosm_box box = feosm_box_at(x, 0);
    feosm_box_admit_all(&box);
    feosm_tree_search(&faces->tree, &box, &n.least, measure_to_face, &n);
    return n.least;
}
