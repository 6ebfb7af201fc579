/* Measures the cells, makes volumes right-handed, and finds what cannot be solved on. */
#include "mesh/build/build.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/element/basis.h"

/* A cell is degenerate where det J is below this fraction of the product of its tangents. */
static const double DEGENERATE = 1e-12;
/* A 2D mesh may leave its plane by this fraction of its size: files often keep six digits. */
static const double FLAT = 1e-5;

static const double *point(const feosm_mesh *mesh, feosm_index node)
{
    return &mesh->xyz[3 * (size_t)node];
}

/* These three return a cell's measure: negative if it is left-handed, 0 if it is degenerate. */
static double measure_triangle(const feosm_mesh *mesh, const feosm_index *nodes)
{
    double u[3], v[3], normal[3];
    feosm_subtract(point(mesh, nodes[1]), point(mesh, nodes[0]), u);
    feosm_subtract(point(mesh, nodes[2]), point(mesh, nodes[0]), v);
    feosm_cross(u, v, normal);
    double square = feosm_dot(normal, normal);
    bool sound = square > DEGENERATE * DEGENERATE * feosm_dot(u, u) * feosm_dot(v, v);
    return sound ? 0.5 * sqrt(square) : 0;
}

static double measure_tetrahedron(const feosm_mesh *mesh, const feosm_index *nodes)
{
    double edge[3][3], normal[3], bound = DEGENERATE * DEGENERATE;
    for (int a = 0; a < 3; a++) {
        feosm_subtract(point(mesh, nodes[a + 1]), point(mesh, nodes[0]), edge[a]);
        bound *= feosm_dot(edge[a], edge[a]);
    }
    feosm_cross(edge[0], edge[1], normal);
    double det = feosm_dot(normal, edge[2]);
    return det * det > bound ? det * (1.0 / 6) : 0;
}

/* det J must keep its sign at the points where the cell is integrated. */
static double measure_other(const feosm_mesh *mesh, feosm_index cell, const feosm_index *nodes)
{
    feosm_element element;
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    feosm_frame first = {0}, later = {0};
    feosm_mesh_cell(mesh, cell, &element);
    for (int a = 1; a < feosm_shapes[element.shape].n_nodes; a++)
        if (feosm_corners_shared(&nodes[a], 1, nodes, a)) return 0;
    double measure = 0;
    for (int i = 0, n = feosm_rule_points(element.shape, FEOSM_RULE_STANDARD, points); i < n; i++) {
        feosm_frame *frame = i ? &later : &first;
        feosm_element_frame(&element, points[i].xi, frame);
        double bound = DEGENERATE * DEGENERATE;
        for (int d = 0; d < mesh->dimension; d++)
            bound *= feosm_dot(frame->tangent[d], frame->tangent[d]);
        double agreement =
            mesh->dimension == 3 ? frame->det * first.det : feosm_dot(frame->normal, first.normal);
        if (!(frame->det * frame->det > bound && agreement > 0)) return 0;
        measure += points[i].weight * frame->det;
    }
    return measure;
}

static void mirror(feosm_shape shape, feosm_index *nodes)
{
    static const uint8_t SWAPS[FEOSM_SHAPES][2][2] = {[FEOSM_TETRAHEDRON] = {{1, 2}},
                                                      [FEOSM_HEXAHEDRON] = {{1, 3}, {5, 7}},
                                                      [FEOSM_PRISM] = {{1, 2}, {4, 5}},
                                                      [FEOSM_PYRAMID] = {{1, 3}}};
    for (int i = 0; i < 2; i++) {
        feosm_index node = nodes[SWAPS[shape][i][0]];
        nodes[SWAPS[shape][i][0]] = nodes[SWAPS[shape][i][1]];
        nodes[SWAPS[shape][i][1]] = node;
    }
}

typedef struct {
    feosm_index n_degenerate, example;
} degenerate_cells;

static degenerate_cells check_slice(const feosm_mesh *mesh, int slice, feosm_tally *tallies)
{
    const feosm_elements cells = mesh->cells;
    feosm_index end = feosm_slice_start(cells.count, slice + 1);
    degenerate_cells found = {0};
    for (feosm_index cell = feosm_slice_start(cells.count, slice); cell < end;) {
        feosm_index label = cells.label[cell];
        feosm_tally run = {0};
        for (; cell < end && cells.label[cell] == label; cell++) {
            feosm_index *nodes = &cells.nodes[cells.start[cell]];
            feosm_shape shape = cells.shape[cell];
            double measure = shape == FEOSM_TRIANGLE      ? measure_triangle(mesh, nodes)
                             : shape == FEOSM_TETRAHEDRON ? measure_tetrahedron(mesh, nodes)
                                                          : measure_other(mesh, cell, nodes);
            if (measure < 0) mirror(shape, nodes);
            if (measure == 0 && found.n_degenerate++ == 0) found.example = cell;
            run.count++;
            run.measure += fabs(measure);
        }
        tallies[label].count += run.count;
        tallies[label].measure += run.measure;
    }
    return found;
}

feosm_place feosm_build_place(const feosm_builder *b, const double x[3])
{
    feosm_place place;
    double scale = b->mesh->cad ? 1 : b->scale;
    snprintf(place.text, sizeof place.text, "(%g, %g, %g)%s", x[0] / scale, x[1] / scale,
             x[2] / scale, b->mesh->cad ? "" : " in the mesh's units");
    return place;
}

static void report_degenerate(feosm_builder *b, degenerate_cells found)
{
    feosm_element cell;
    feosm_sample centre;
    feosm_mesh_cell(b->mesh, found.example, &cell);
    feosm_element_sample(&cell, FEOSM_RULE_CENTRE, &centre);
    feosm_error_set(&b->flaw, FEOSM_ERROR_INPUT,
                    "the %s at %s is degenerate: it has no %s, "
                    "repeats a corner or folds over itself (%d of %d cells are so); repair the "
                    "geometry there and mesh it again",
                    feosm_shapes[cell.shape].name, feosm_build_place(b, centre.x).text,
                    b->mesh->dimension == 2 ? "area" : "volume", found.n_degenerate,
                    b->mesh->cells.count);
}

feosm_status feosm_build_check_cells(feosm_builder *b)
{
    size_t n_sets = (size_t)b->sets.count;
    feosm_tally *tallies = FEOSM_NEW(feosm_tally, FEOSM_SLICES * n_sets, b->err);
    if (!tallies) return b->err->status;
    degenerate_cells by_slice[FEOSM_SLICES], all = {0};
#pragma omp parallel for schedule(dynamic) if (b->mesh->cells.count > FEOSM_PARALLEL_WORK)
    for (int slice = 0; slice < FEOSM_SLICES; slice++)
        by_slice[slice] = check_slice(b->mesh, slice, &tallies[slice * n_sets]);
    for (int slice = 0; slice < FEOSM_SLICES; slice++) {
        if (all.n_degenerate == 0) all.example = by_slice[slice].example;
        all.n_degenerate += by_slice[slice].n_degenerate;
        for (size_t set = 0; set < n_sets; set++) {
            feosm_build_tally(b, (feosm_index)set, tallies[slice * n_sets + set]);
            b->mesh->measure += tallies[slice * n_sets + set].measure;
        }
    }
    if (all.n_degenerate) report_degenerate(b, all);
    feosm_free(tallies);
    return b->err->status;
}

/* Finds the node that is furthest from the span of `count` unit vectors through node 0. Makes the
 * way to it the next of them, and returns its length. */
static double extend_span(const feosm_mesh *mesh, double (*span)[3], int count)
{
    double furthest = 0;
    for (feosm_index node = 1; node < mesh->n_nodes; node++) {
        double way[3];
        feosm_subtract(point(mesh, node), point(mesh, 0), way);
        for (int i = 0; i < count; i++) {
            double along = feosm_dot(way, span[i]);
            for (int k = 0; k < 3; k++)
                way[k] -= along * span[i][k];
        }
        if (feosm_dot(way, way) <= furthest) continue;
        furthest = feosm_dot(way, way);
        for (int k = 0; k < 3; k++)
            span[count][k] = way[k] / sqrt(furthest);
    }
    return sqrt(furthest);
}

feosm_status feosm_build_check_plane(feosm_builder *b)
{
    const feosm_mesh *mesh = b->mesh;
    for (int k = 0; k < 3; k++)
        if (mesh->dimension == 3 || mesh->low[k] == mesh->high[k]) return FEOSM_OK;
    double span[3][3] = {{0}};
    double length = extend_span(mesh, span, 0), width = extend_span(mesh, span, 1);
    double height = extend_span(mesh, span, 2);
    if (height > FLAT * length || (height > 1e-2 * width && height > 1e-12 * length))
        feosm_error_set(&b->flaw, FEOSM_ERROR_INPUT,
                        "%s: its surfaces do not lie in one plane, and a curved shell cannot be "
                        "solved; for a solid, add a Physical Volume and mesh with gmsh -3, since "
                        "Gmsh saves nothing outside the physical groups",
                        b->msh->has_volumes ? "only boundary groups were saved, and no volume cells"
                                            : "it has no volume cells");
    return b->err->status;
}
