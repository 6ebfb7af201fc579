#include "mesh/check/outside.h"

#include "base/sets.h"
#include "base/vector.h"
#include "mesh/facets.h"
#include "mesh/search/cells.h"

#include <stdlib.h>

/* Facets that turn by more than 35 degrees meet at a crease; CAD says where its faces end. */
static const double CREASE = 0.82;

/* A facet as a face of its own. */
static feosm_outer_face measure_facet(const feosm_mesh *mesh, const feosm_facet *facet)
{
    feosm_element side;
    feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &side);
    feosm_outer_face face = {.cell = facet->cell[0], .measure = feosm_element_measure(&side)};
    int n = feosm_shapes[side.shape].n_corners;
    double inside[3], along[3], across[3];
    for (int k = 0; k < 3; k++) {
        face.low[k] = face.high[k] = side.x[0][k];
        for (int a = 0; a < n; a++) {
            face.centre[k] += side.x[a][k] / n;
            face.low[k] = fmin(face.low[k], side.x[a][k]);
            face.high[k] = fmax(face.high[k], side.x[a][k]);
        }
    }
    feosm_subtract(side.x[1], side.x[0], along);
    feosm_subtract(side.x[n - 1], side.x[0], across);
    if (n == 2) feosm_cell_normal(mesh, face.cell, across);
    feosm_cross(along, across, face.normal);
    feosm_cell_centre(mesh, face.cell, inside);
    feosm_subtract(face.centre, inside, along);
    double length =
        copysign(sqrt(feosm_dot(face.normal, face.normal)), feosm_dot(face.normal, along));
    for (int k = 0; k < 3 && length != 0; k++)
        face.normal[k] /= length;
    return face;
}

static void measure_facets(const feosm_mesh *mesh, const feosm_facet *facets, feosm_index count,
                           feosm_outer_face *each, feosm_error *err)
{
    feosm_keys listed = {0};
    for (feosm_index f = 0; f < mesh->n_faces && !err->status; f++)
        feosm_keys_add(&listed, feosm_facet_key(&mesh->faces[f]), err);
    for (feosm_index i = 0; i < count && !err->status; i++) {
        feosm_index f = feosm_keys_find(&listed, feosm_facet_key(&facets[i]));
        each[i] = measure_facet(mesh, &facets[i]);
        each[i].label = f < 0 ? -1 : mesh->face_label[f];
    }
    feosm_keys_release(&listed);
}

static bool continues(const feosm_mesh *mesh, const feosm_outer_face *a, const feosm_outer_face *b)
{
    return a->label == b->label && mesh->cells.label[a->cell] == mesh->cells.label[b->cell] &&
           (mesh->cad || feosm_dot(a->normal, b->normal) > CREASE);
}

/* Joins the facets that go on across an edge; in 2D, across a node. */
static void join_facets(const feosm_mesh *mesh, const feosm_facet *facets, feosm_index count,
                        const feosm_outer_face *each, feosm_index *sets, feosm_error *err)
{
    feosm_keys edges = {0};
    feosm_index *first = FEOSM_NEW(feosm_index, FEOSM_MAX_SIDE_CORNERS * (size_t)count, err);
    for (feosm_index i = 0; i < count && !err->status; i++) {
        const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[facets[i].cell[0]]];
        int n = feosm_shapes[info->side_shape[facets[i].side[0]]].n_corners;
        feosm_index nodes[FEOSM_MAX_SIDE_NODES] = {0};
        feosm_side_nodes(mesh, facets[i].cell[0], facets[i].side[0], nodes);
        for (int a = 0; a < n; a++) {
            feosm_index known = edges.count, next = nodes[n == 2 ? a : (a + 1) % n];
            feosm_index edge = feosm_keys_add(&edges, feosm_edge_key(nodes[a], next), err);
            if (edge == known)
                first[edge] = i;
            else if (edge >= 0 && continues(mesh, &each[first[edge]], &each[i]))
                feosm_sets_join(sets, first[edge], i);
        }
    }
    feosm_free(first);
    feosm_keys_release(&edges);
}

/* The centre and the normal are sums, weighted by measure. */
static void add_facet(feosm_outer_face *face, const feosm_outer_face *facet, bool first)
{
    for (int k = 0; k < 3; k++) {
        face->centre[k] += facet->measure * facet->centre[k];
        face->normal[k] += facet->measure * facet->normal[k];
        face->low[k] = first ? facet->low[k] : fmin(face->low[k], facet->low[k]);
        face->high[k] = first ? facet->high[k] : fmax(face->high[k], facet->high[k]);
    }
    face->measure += facet->measure;
    face->cell = facet->cell;
    face->label = facet->label;
}

/* What is left of 0 by rounding would only be hard to read. */
static void finish_face(feosm_outer_face *face)
{
    double length = sqrt(feosm_dot(face->normal, face->normal));
    face->flat = length > (1 - 1e-10) * face->measure;
    for (int k = 0; k < 3; k++) {
        face->centre[k] /= face->measure;
        if (fabs(face->centre[k]) < 1e-9 * feosm_distance(face->low, face->high))
            face->centre[k] = 0;
        face->normal[k] =
            face->flat && fabs(face->normal[k]) > 1e-9 * length ? face->normal[k] / length : 0;
    }
}

/* Sizes that differ by rounding alone keep the file's order. */
static int largest_first(const void *left, const void *right)
{
    const feosm_outer_face *a = left, *b = right;
    float first = (float)a->measure, second = (float)b->measure;
    if (first != second) return first < second ? 1 : -1;
    return a->label != b->label ? a->label - b->label : a->cell - b->cell;
}

feosm_status feosm_mesh_list_outer_faces(const feosm_mesh *mesh, feosm_outer_face **faces,
                                         feosm_index *count, feosm_error *err)
{
    feosm_facet *facets = NULL;
    feosm_index n = 0;
    feosm_mesh_list_outside(mesh, &facets, &n, err);
    feosm_outer_face *each = FEOSM_NEW(feosm_outer_face, n, err);
    feosm_index *sets = feosm_sets_create(n, err);
    *faces = NULL;
    *count = 0;
    if (!each || !sets) goto done;
    measure_facets(mesh, facets, n, each, err);
    join_facets(mesh, facets, n, each, sets, err);
    *faces = FEOSM_NEW(feosm_outer_face, feosm_sets_number(sets, n), err);
    if (!*faces || err->status) goto done;
    for (feosm_index i = 0; i < n; i++) {
        add_facet(&(*faces)[sets[i]], &each[i], sets[i] == *count);
        *count += sets[i] == *count;
    }
    for (feosm_index i = 0; i < *count; i++)
        finish_face(&(*faces)[i]);
    qsort(*faces, (size_t)*count, sizeof **faces, largest_first);
done:
    feosm_free(sets);
    feosm_free(each);
    feosm_free(facets);
    return err->status;
}
