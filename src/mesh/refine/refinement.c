/* What a finer mesh inherits from its parent. */
#include "mesh/refine/steps.h"

#include "base/machine.h"
#include "mesh/corners.h"
#include "mesh/element/basis.h"

#include <math.h>
#include <string.h>

void feosm_refinement_release(feosm_refinement *refinement)
{
    feosm_mesh_destroy(refinement->mesh);
    feosm_free(refinement->first_child);
    feosm_free(refinement->first_corner);
    feosm_free(refinement->corners);
    feosm_free(refinement->origins);
    *refinement = (feosm_refinement){0};
}

/* From 0 to 1, and of one shape. */
enum { QUARTERS = 5, SITES = FEOSM_SITES / FEOSM_LINEAR_SHAPES };

FEOSM_KERNEL int find_site(const feosm_refinement *refinement, feosm_shape parent,
                           feosm_index child, int node)
{
    const int first = (int)feosm_shapes[parent].linear * SITES;
    if (!refinement->first_child) return first + node;
    const feosm_parents *ends = feosm_shape_parents(refinement->mesh->cells.shape[child], node);
    /* Children's faces are parallelograms here, so two opposite corners tell their middle. */
    float(*corners)[3] = refinement->corners + refinement->first_corner[child];
    const float *a = corners[ends->corners[0]];
    const float *b = corners[ends->corners[ends->count == 8 ? 6 : ends->count / 2]];
    int site = 0;
    bool exact = true;
    for (int d = 2; d >= 0; d--) {
        const float quarters = 2 * (a[d] + b[d]);
        exact &= quarters == (float)(int)quarters;
        site = QUARTERS * site + (int)quarters;
    }
    return exact ? first + site : -1;
}

int feosm_refinement_site(const feosm_refinement *refinement, feosm_shape parent, feosm_index child,
                          int node)
{
    return find_site(refinement, parent, child, node);
}

/* `xi` is as in the refinement's corners. */
static void basis_at(feosm_shape parent, double xi[3], double N[FEOSM_MAX_NODES])
{
    for (int d = 0; d < 2 && feosm_shapes[parent].linear == FEOSM_PYRAMID && xi[2] < 1; d++)
        xi[d] /= 1 - xi[2];
    feosm_frame frame;
    feosm_shape_basis(parent, xi, &frame);
    memcpy(N, frame.N, feosm_shapes[parent].n_nodes * sizeof *N);
}

/* The linear basis at a node of the quadratic shape. */
static void basis_between(const feosm_parents *ends, double N[FEOSM_MAX_NODES])
{
    memset(N, 0, FEOSM_MAX_CELL_CORNERS * sizeof *N);
    for (int i = 0; i < ends->count; i++)
        N[ends->corners[i]] = 1.0 / ends->count;
}

void feosm_refinement_basis(const feosm_refinement *refinement, feosm_shape parent,
                            feosm_index child, int node, double N[FEOSM_MAX_NODES])
{
    const feosm_parents *ends = feosm_shape_parents(refinement->mesh->cells.shape[child], node);
    if (!refinement->first_child) { /* the parent is the linear form of the child */
        basis_between(ends, N);
        return;
    }
    double xi[3] = {0, 0, 0};
    for (int i = 0; i < ends->count; i++)
        for (int d = 0; d < 3; d++)
            xi[d] += refinement->corners[refinement->first_corner[child] + ends->corners[i]][d];
    for (int d = 0; d < 3; d++)
        xi[d] /= ends->count;
    basis_at(parent, xi, N);
}

static void make_stencil(feosm_shape shape, const double *N, feosm_node_stencil *stencil)
{
    int largest = 0;
    for (int a = 1; a < feosm_shapes[shape].n_nodes; a++)
        if (N[a] > N[largest]) largest = a;
    *stencil = (feosm_node_stencil){.nodes = {(uint8_t)largest}};
    for (int i = 0; i < feosm_shapes[shape].n_nodes; i++) {
        const int a = i == 0 ? largest : i - (i <= largest);
        if (fabs(N[a]) < 1e-14) continue;
        stencil->nodes[stencil->count++] = (uint8_t)a;
        stencil->N[a] = N[a];
    }
}

feosm_node_stencil *feosm_refinement_stencils(const feosm_refinement *refinement,
                                              const feosm_mesh *parent, feosm_error *err)
{
    unsigned present = 0;
    for (feosm_index cell = 0; cell < parent->cells.count; cell++)
        present |= 1U << parent->cells.shape[cell];
    feosm_node_stencil *stencils = FEOSM_NEW(feosm_node_stencil, FEOSM_SITES, err);
    for (int shape = 0; stencils && shape < FEOSM_SHAPES; shape++) {
        const int count =
            refinement->first_child ? SITES : feosm_shapes[feosm_shape_of_order(shape, 2)].n_nodes;
        for (int site = 0; present >> shape & 1 && site < count; site++) {
            const int quarters[3] = {site % QUARTERS, site / QUARTERS % QUARTERS,
                                     site / QUARTERS / QUARTERS};
            double N[FEOSM_MAX_NODES];
            if (refinement->first_child)
                basis_at(shape, (double[]){quarters[0] / 4.0, quarters[1] / 4.0, quarters[2] / 4.0},
                         N);
            else
                basis_between(feosm_shape_parents(shape, site), N);
            make_stencil(shape, N, &stencils[feosm_shapes[shape].linear * SITES + site]);
        }
    }
    return stencils;
}

typedef double position __attribute__((vector_size(4 * sizeof(double)))); /* x, y, z and 0 */

/* Sums from the nearest node, so that a node or a coordinate that the parent has is kept exactly.
 */
FEOSM_KERNEL void place_node(int n, const position *parent, const feosm_node_stencil *stencil,
                             double x[3])
{
    const position origin = parent[stencil->nodes[0]];
    position sum[2] = {{0}, {0}};
    for (int a = 0; a < n; a++)
        sum[a % 2] += stencil->N[a] * (parent[a] - origin);
    sum[0] = origin + (sum[0] + sum[1]);
    for (int k = 0; k < 3; k++)
        x[k] = sum[0][k];
}

static const feosm_node_stencil *make_own_stencil(const feosm_refinement *out, feosm_shape shape,
                                                  feosm_index child, int node,
                                                  feosm_node_stencil *room)
{
    double N[FEOSM_MAX_NODES];
    feosm_refinement_basis(out, shape, child, node, N);
    make_stencil(shape, N, room);
    return room;
}

/* Nodes are numbered as the cells come to them, so the new ones in a parent of n nodes are those
 * from `next` on. Returns the one after them. */
FEOSM_KERNEL feosm_index place_children(int n, const feosm_mesh *parent,
                                        const feosm_refinement *out,
                                        const feosm_node_stencil *stencils, feosm_index cell,
                                        feosm_index next)
{
    const feosm_mesh *mesh = out->mesh;
    const feosm_shape shape = parent->cells.shape[cell];
    position around[FEOSM_MAX_NODES];
    for (int a = 0; a < n; a++) {
        const double *x =
            &parent->xyz[3 * (size_t)parent->cells.nodes[parent->cells.start[cell] + a]];
        around[a] = (position){x[0], x[1], x[2]};
    }
    for (feosm_index child = feosm_refinement_child(out, cell);
         child < feosm_refinement_child(out, cell + 1); child++) {
        const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[child]];
        unsigned fresh = 0;
        for (int a = mesh->cells.start[child + 1] - mesh->cells.start[child]; a-- > 0;)
            fresh = 2 * fresh + (nodes[a] >= next);
        for (; fresh; fresh &= fresh - 1) {
            const int a = __builtin_ctz(fresh), site = find_site(out, shape, child, a);
            feosm_node_stencil room;
            out->origins[nodes[a]] = (feosm_node_origin){cell, site};
            place_node(n, around,
                       site < 0 ? make_own_stencil(out, shape, child, a, &room) : &stencils[site],
                       &mesh->xyz[3 * (size_t)nodes[a]]);
            next = nodes[a] < next ? next : nodes[a] + 1;
        }
        mesh->cells.label[child] = parent->cells.label[cell];
    }
    return next;
}

FEOSM_KERNEL feosm_index count_nodes_before(const feosm_elements *cells, feosm_index cell)
{
    feosm_index last = -1;
    for (feosm_index i = 0, end = cells->start[cell]; i < end; i++)
        last = cells->nodes[i] > last ? cells->nodes[i] : last;
    return last + 1;
}

FEOSM_VECTORISED
static void place_in_cells(const feosm_mesh *parent, const feosm_refinement *out,
                           const feosm_node_stencil *stencils, feosm_index cell, feosm_index end)
{
    feosm_index next = count_nodes_before(&out->mesh->cells, feosm_refinement_child(out, cell));
    for (; cell < end; cell++) {
        const int n = feosm_shapes[parent->cells.shape[cell]].n_nodes;
        next = n == 3    ? place_children(3, parent, out, stencils, cell, next)
               : n == 4  ? place_children(4, parent, out, stencils, cell, next)
               : n == 6  ? place_children(6, parent, out, stencils, cell, next)
               : n == 10 ? place_children(10, parent, out, stencils, cell, next)
                         : place_children(n, parent, out, stencils, cell, next);
    }
}

static feosm_status place_nodes(const feosm_mesh *parent, feosm_refinement *out, feosm_error *err)
{
    feosm_mesh *mesh = out->mesh;
    mesh->xyz = FEOSM_UNSET(double, 3 * (size_t)mesh->n_nodes, err);
    mesh->cells.label = FEOSM_UNSET(feosm_index, mesh->cells.count, err);
    out->origins = FEOSM_UNSET(feosm_node_origin, mesh->n_nodes, err);
    feosm_node_stencil *stencils = feosm_refinement_stencils(out, parent, err);
    const feosm_index bounds[3] = {0, parent->cells.count / 2, parent->cells.count};
    const int n_halves = err->status ? 0 : 2;
#pragma omp taskloop
    for (int half = 0; half < n_halves; half++)
        place_in_cells(parent, out, stencils, bounds[half], bounds[half + 1]);
    feosm_free(stencils);
    return err->status;
}

int feosm_refinement_side(const feosm_refinement *refinement, feosm_shape parent, int parent_side,
                          feosm_index child)
{
    if (!refinement->first_child) return parent_side;
    const feosm_shape_info *outer = &feosm_shapes[feosm_shapes[parent].linear];
    const feosm_shape_info *inner =
        &feosm_shapes[feosm_shapes[refinement->mesh->cells.shape[child]].linear];
    bool lies_on[FEOSM_MAX_CELL_CORNERS];
    for (int a = 0; a < inner->n_corners; a++) {
        double N[FEOSM_MAX_NODES], sum = 0;
        feosm_refinement_basis(refinement, outer->linear, child, a, N);
        for (int k = 0; k < feosm_shapes[outer->side_shape[parent_side]].n_corners; k++)
            sum += N[outer->side_nodes[parent_side][k]];
        lies_on[a] = sum > 1 - 1e-12;
    }
    for (int side = 0; side < inner->n_sides; side++) {
        bool all = true;
        for (int k = 0; k < feosm_shapes[inner->side_shape[side]].n_corners; k++)
            all = all && lies_on[inner->side_nodes[side][k]];
        if (all) return side;
    }
    return -1;
}

/* Gives a new facet the child of `beyond` that shares it. */
static void find_neighbour(const feosm_refinement *refinement, feosm_index beyond,
                           feosm_facet *facet)
{
    const feosm_mesh *mesh = refinement->mesh;
    feosm_index own[FEOSM_MAX_SIDE_NODES] = {0}, other[FEOSM_MAX_SIDE_NODES];
    int count = feosm_side_nodes(mesh, facet->cell[0], facet->side[0], own);
    for (feosm_index cell = refinement->first_child[beyond];
         cell < refinement->first_child[beyond + 1]; cell++)
        for (int side = 0; side < feosm_shapes[mesh->cells.shape[cell]].n_sides; side++) {
            int n = feosm_side_nodes(mesh, cell, side, other);
            if (!feosm_corners_shared(own, 1, other, n) ||
                !feosm_corners_match(own, count, other, n))
                continue;
            facet->cell[1] = cell;
            facet->side[1] = (uint8_t)side;
            return;
        }
}

feosm_status feosm_refinement_add_facets(const feosm_mesh *parent,
                                         const feosm_refinement *refinement, feosm_facet facet,
                                         feosm_facet **facets, feosm_index *count, size_t *capacity,
                                         feosm_error *err)
{
    feosm_index first = feosm_refinement_child(refinement, facet.cell[0]);
    feosm_index end = feosm_refinement_child(refinement, facet.cell[0] + 1);
    if (feosm_reserve(facets, capacity, (size_t)*count + end - first, sizeof facet, err))
        return err->status;
    if (!refinement->first_child) {
        (*facets)[(*count)++] = facet;
        return FEOSM_OK;
    }
    for (feosm_index child = first; child < end; child++) {
        int side = feosm_refinement_side(refinement, parent->cells.shape[facet.cell[0]],
                                         facet.side[0], child);
        if (side < 0) continue;
        feosm_facet *piece = &(*facets)[(*count)++];
        *piece = (feosm_facet){{child, -1}, {(uint8_t)side, 0}};
        if (facet.cell[1] >= 0) find_neighbour(refinement, facet.cell[1], piece);
    }
    return FEOSM_OK;
}

static feosm_status inherit_faces(const feosm_mesh *parent, feosm_refinement *out, feosm_error *err)
{
    feosm_mesh *mesh = out->mesh;
    size_t capacity = 0, label_capacity = 0;
    for (feosm_index f = 0, next = 0; f < parent->n_faces; f++) {
        if (feosm_refinement_add_facets(parent, out, parent->faces[f], &mesh->faces, &mesh->n_faces,
                                        &capacity, err) ||
            feosm_reserve(&mesh->face_label, &label_capacity, mesh->n_faces, sizeof(feosm_index),
                          err))
            break;
        while (next < mesh->n_faces)
            mesh->face_label[next++] = parent->face_label[f];
    }
    return err->status;
}

static feosm_status inherit_groups(const feosm_mesh *parent, feosm_mesh *mesh, feosm_error *err)
{
    mesh->groups = FEOSM_NEW(feosm_group, parent->n_groups, err);
    for (int g = 0; g < parent->n_groups && !err->status; g++, mesh->n_groups++) {
        feosm_group *group = &mesh->groups[g];
        *group = parent->groups[g];
        group->name = feosm_string_copy(group->name, err);
        group->labels = feosm_duplicate(group->labels, group->n_labels, sizeof *group->labels, err);
    }
    return err->status;
}

void feosm_mesh_widen_box(feosm_mesh *mesh, const double x[3])
{
    for (int k = 0; k < 3; k++) {
        if (x[k] < mesh->low[k]) mesh->low[k] = x[k];
        if (x[k] > mesh->high[k]) mesh->high[k] = x[k];
    }
}

static feosm_status inherit(const feosm_mesh *parent, int order, feosm_refinement *out,
                            feosm_error *err)
{
    feosm_mesh *mesh = out->mesh;
    mesh->path = feosm_string_copy(parent->path, err);
    memcpy(mesh->format, parent->format, sizeof mesh->format);
    memcpy(mesh->low, parent->low, sizeof mesh->low);
    memcpy(mesh->high, parent->high, sizeof mesh->high);
    mesh->dimension = parent->dimension;
    mesh->cad = parent->cad;
    mesh->unit = parent->unit;
    mesh->order = order;
    mesh->n_file_nodes = parent->n_file_nodes;
    mesh->n_labels = parent->n_labels;
    mesh->n_marks = parent->n_marks;
    mesh->marks = feosm_duplicate(parent->marks, parent->n_marks, sizeof *mesh->marks, err);
    mesh->measure = parent->measure;
    if (err->status || place_nodes(parent, out, err) || inherit_faces(parent, out, err))
        return err->status;
    return inherit_groups(parent, mesh, err);
}

/* The cells and the parent's surfaces are both made partly in single file, so they are made side by
 * side. The loops of either are tasks, which a thread takes up when it is free. */
feosm_status feosm_refinement_finish(const feosm_mesh *parent, const feosm_elements *linear,
                                     bool curves, feosm_refinement *out, feosm_error *err)
{
    feosm_mesh *mesh = out->mesh;
    feosm_surfaces surfaces = {0};
    feosm_quadric *quadrics = NULL;
#pragma omp parallel if ((linear ? linear : &mesh->cells)->count > FEOSM_PARALLEL_WORK / 8)
#pragma omp single
    {
#pragma omp task shared(surfaces, quadrics)
        if (curves && !feosm_surfaces_find(parent, &surfaces, err))
            quadrics = feosm_quadrics_fit(&surfaces, err);
        if (!linear || !feosm_cells_add_middles(linear, &mesh->cells, &mesh->n_nodes, err))
            inherit(parent, linear ? 2 : 1, out, err);
    }
    if (curves && !err->status) feosm_refinement_curve(&surfaces, quadrics, out, err);
    feosm_free(quadrics);
    feosm_surfaces_release(&surfaces);
    return err->status;
}
