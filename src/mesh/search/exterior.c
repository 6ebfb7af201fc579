#include "mesh/search/exterior.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/corners.h"

#include <stdlib.h>

enum { PER_LEAF = 4, MAX_NEIGHBOURS = 32 };

/* Neighbours whose normals have a smaller product meet at an edge of the geometry. This admits a
 * circle of seven segments, the coarsest that Gmsh makes unasked. */
static const double SMOOTH = 0.55;

static const double *corner(const feosm_mesh *mesh, const feosm_plate *plate, int k)
{
    return &mesh->xyz[3 * (size_t)plate->nodes[k]];
}

static void find_normal(const feosm_mesh *mesh, feosm_plate *plate)
{
    double u[3], v[3], inward[3];
    if (plate->n_nodes == 2) { /* the cell's diagonals give its plane, however it is turned */
        feosm_element cell;
        feosm_mesh_cell(mesh, plate->cell, &cell);
        feosm_subtract(cell.x[2], cell.x[0], u);
        feosm_subtract(cell.x[cell.shape == FEOSM_QUADRANGLE ? 3 : 0], cell.x[1], inward);
        feosm_cross(u, inward, v);
        feosm_subtract(corner(mesh, plate, 1), corner(mesh, plate, 0), u);
    } else {
        feosm_subtract(corner(mesh, plate, 2), corner(mesh, plate, 0), u);
        feosm_subtract(corner(mesh, plate, plate->n_nodes == 4 ? 3 : 0), corner(mesh, plate, 1), v);
    }
    feosm_cross(u, v, plate->normal);
    double length = sqrt(feosm_dot(plate->normal, plate->normal));
    for (int k = 0; k < 3 && length > 0; k++)
        plate->normal[k] /= length;
}

static void describe(const feosm_mesh *mesh, feosm_plate *plate)
{
    int n = plate->n_nodes = feosm_side_nodes(mesh, plate->cell, plate->side, plate->nodes);
    for (int a = 0; a < n; a++) {
        double edge =
            feosm_distance(corner(mesh, plate, a), corner(mesh, plate, a ? a - 1 : n - 1));
        if (edge > plate->size) plate->size = edge;
        for (int k = 0; k < 3; k++)
            plate->centre[k] += corner(mesh, plate, a)[k] / n;
    }
    find_normal(mesh, plate);
}

/* An arc rises above its chord by an eighth to a quarter of the height of the chord's far end over
 * the next chord's line. A third leaves room for uneven meshes. `around` lists the plates of each
 * node, up to `end`. */
static double estimate_bulge(const feosm_exterior *exterior, const feosm_plate *plate,
                             const feosm_index *end, const feosm_index *around)
{
    double height = 0;
    for (int a = 0; a < plate->n_nodes; a++) {
        feosm_index node = plate->nodes[a], first = node ? end[node - 1] : 0;
        double edges[FEOSM_MAX_SIDE_NODES][3];
        for (int b = 0; b < plate->n_nodes; b++)
            feosm_subtract(corner(exterior->mesh, plate, b), corner(exterior->mesh, plate, a),
                           edges[b]);
        for (feosm_index i = first; i < end[node] && i - first < MAX_NEIGHBOURS; i++) {
            const double *normal = exterior->plates[around[i]].normal;
            if (feosm_dot(normal, plate->normal) < SMOOTH) continue;
            for (int b = 0; b < plate->n_nodes; b++) {
                double rise = fabs(feosm_dot(edges[b], normal));
                height = rise > height ? rise : height;
            }
        }
    }
    return height / 3;
}

static feosm_status estimate_bulges(feosm_exterior *exterior, feosm_error *err)
{
    feosm_index *end = FEOSM_NEW(feosm_index, exterior->mesh->n_nodes + 1U, err);
    feosm_index *around =
        FEOSM_NEW(feosm_index, FEOSM_MAX_SIDE_NODES * (size_t)exterior->count, err);
    if (end && around) {
        for (feosm_index i = 0; i < exterior->count; i++)
            for (int a = 0; a < exterior->plates[i].n_nodes; a++)
                end[exterior->plates[i].nodes[a] + 1]++;
        for (feosm_index node = 0; node < exterior->mesh->n_nodes; node++)
            end[node + 1] += end[node];
        for (feosm_index i = 0; i < exterior->count; i++)
            for (int a = 0; a < exterior->plates[i].n_nodes; a++)
                around[end[exterior->plates[i].nodes[a]]++] = i;
#pragma omp parallel for if (exterior->count > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < exterior->count; i++)
            exterior->plates[i].bulge = estimate_bulge(exterior, &exterior->plates[i], end, around);
    }
    feosm_free(around);
    feosm_free(end);
    return err->status;
}

feosm_box feosm_plate_box(const feosm_exterior *exterior, const feosm_plate *plate)
{
    feosm_box box = feosm_box_around(exterior->mesh->xyz, plate->nodes, plate->n_nodes,
                                     feosm_plate_margin(exterior, plate));
    for (int k = 0; k < 3; k++)
        box.low[k + 3] = box.high[k + 3] = plate->normal[k];
    return box;
}

static void bound_plates(const void *context, feosm_index first, feosm_index end, feosm_box *box)
{
    const feosm_exterior *exterior = context;
    *box = feosm_plate_box(exterior, &exterior->plates[first]);
    for (feosm_index i = first + 1; i < end; i++) {
        feosm_box more = feosm_plate_box(exterior, &exterior->plates[i]);
        feosm_box_enclose(box, &more);
    }
}

static int compare_plates(const void *left, const void *right)
{
    const feosm_plate *a = left, *b = right;
    return a->cell != b->cell ? (a->cell > b->cell) - (a->cell < b->cell) : a->side - b->side;
}

feosm_status feosm_exterior_create(const feosm_mesh *mesh, const feosm_facet *facets,
                                   feosm_index count, double slack, feosm_exterior *exterior,
                                   feosm_error *err)
{
    *exterior = (feosm_exterior){.mesh = mesh, .count = count, .slack = slack};
    feosm_plate *plates = exterior->plates = FEOSM_NEW(feosm_plate, count, err);
    if (!plates) return err->status;
    bool sorted = true;
#pragma omp parallel for reduction(&& : sorted) if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < count; i++) {
        plates[i] =
            (feosm_plate){.position = i, .cell = facets[i].cell[0], .side = facets[i].side[0]};
        describe(mesh, &plates[i]);
        sorted = sorted && (i == 0 || facets[i - 1].cell[0] <= facets[i].cell[0]);
    }
    if (!sorted) qsort(plates, (size_t)count, sizeof *plates, compare_plates);
    if (estimate_bulges(exterior, err)) return err->status;
    return feosm_tree_create(count, PER_LEAF, bound_plates, exterior, &exterior->tree, err);
}

void feosm_exterior_release(feosm_exterior *exterior)
{
    feosm_free(exterior->tree.boxes);
    feosm_free(exterior->plates);
    *exterior = (feosm_exterior){0};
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

double feosm_plate_distance(const feosm_exterior *exterior, const feosm_plate *plate,
                            const double x[3])
{
    feosm_element side;
    double N[FEOSM_MAX_NODES];
    feosm_mesh_side(exterior->mesh, plate->cell, plate->side, &side);
    return feosm_element_locate(&side, x, N);
}
