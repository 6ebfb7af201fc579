/* From linear cells to quadratic ones. */
#include "mesh/refine/steps.h"

#include "base/vector.h"
#include "mesh/sheets.h"

#include <string.h>

/* Puts the middles where the file had them. */
static void place_given_middles(const feosm_mesh *linear, feosm_mesh *mesh)
{
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
        const feosm_index *corners = &linear->cells.nodes[linear->cells.start[cell]];
        for (int a = info->n_corners; a < info->n_nodes; a++) {
            feosm_index found =
                feosm_keys_find(&linear->middles.keys,
                                feosm_name_middle(corners, feosm_shape_parents(info->linear, a)));
            size_t node = (size_t)mesh->cells.nodes[mesh->cells.start[cell] + a];
            if (found >= 0)
                memcpy(&mesh->xyz[3 * node], &linear->middles.xyz[3 * (size_t)found],
                       3 * sizeof(double));
        }
    }
}

static feosm_status follow_file(const feosm_mesh *linear, feosm_mesh *mesh, feosm_error *err)
{
    if (linear->middles.keys.count) place_given_middles(linear, mesh);
    for (feosm_index i = 0; i < linear->middles.keys.count; i++)
        feosm_mesh_widen_box(mesh, &linear->middles.xyz[3 * (size_t)i]);
    if (linear->node_entity) mesh->node_entity = FEOSM_NEW(feosm_entity, mesh->n_nodes, err);
    for (feosm_index cell = 0; mesh->node_entity && cell < mesh->cells.count; cell++) {
        const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
        for (feosm_index i = linear->cells.start[cell]; i < linear->cells.start[cell + 1]; i++)
            mesh->node_entity[*nodes++] = linear->node_entity[linear->cells.nodes[i]];
    }
    return err->status;
}

static unsigned corner_bits(const feosm_parents *parents)
{
    unsigned bits = 0;
    for (int i = 0; i < parents->count; i++)
        bits |= 1U << parents->corners[i];
    return bits;
}

/* The centre of a face or a cell that still lies as if all were straight follows the edges around
 * it, by transfinite interpolation. */
static void follow_edges(const feosm_parents *parents, int centre, feosm_element *element)
{
    const feosm_shape_info *info = &feosm_shapes[element->shape];
    double(*x)[3] = element->x, mean[3] = {0, 0, 0}, shift[3] = {0, 0, 0};
    int count = parents[centre].count;
    for (int i = 0; i < 3 * count; i++)
        mean[i % 3] += x[parents[centre].corners[i / 3]][i % 3] / count;
    if (feosm_distance(mean, x[centre]) > FEOSM_STRAIGHT * feosm_distance(x[0], x[1])) return;
    for (int a = info->n_corners; a < centre; a++) {
        const int *ends = parents[a].corners;
        if (parents[a].count != 2 || corner_bits(&parents[a]) & ~corner_bits(&parents[centre]))
            continue;
        for (int k = 0; k < 3; k++)
            shift[k] += (x[a][k] - (x[ends[0]][k] + x[ends[1]][k]) / 2) * 2 / count;
    }
    for (int k = 0; k < 3; k++)
        x[centre][k] += shift[k];
}

static bool has_bent_edge(const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
    const feosm_parents *parents = feosm_shape_parents(info->linear, 0);
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    double bend = 0, size = 0;
    for (int a = info->n_corners; parents[a].count == 2; a++)
        for (size_t k = 0; k < 3; k++) {
            const double from = mesh->xyz[3 * (size_t)nodes[parents[a].corners[0]] + k];
            const double way = mesh->xyz[3 * (size_t)nodes[parents[a].corners[1]] + k] - from;
            bend += fabs(mesh->xyz[3 * (size_t)nodes[a] + k] - from - way / 2);
            size += fabs(way);
        }
    return bend > 1e-12 * size;
}

static void place_centres(feosm_mesh *mesh)
{
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
        const feosm_parents *parents = feosm_shape_parents(info->linear, 0);
        if (parents[info->n_nodes - 1].count == 2 || !has_bent_edge(mesh, cell)) continue;
        feosm_element element;
        feosm_mesh_cell(mesh, cell, &element);
        for (int a = info->n_nodes - 1; parents[a].count > 2; a--) {
            follow_edges(parents, a, &element);
            memcpy(&mesh->xyz[3 * (size_t)mesh->cells.nodes[mesh->cells.start[cell] + a]],
                   element.x[a], sizeof element.x[a]);
        }
    }
}

static feosm_status raise_solid(const feosm_mesh *linear, feosm_refinement *out, feosm_error *err)
{
    *out = (feosm_refinement){.mesh = FEOSM_NEW(feosm_mesh, 1, err)};
    if (!out->mesh) return err->status;
    out->mesh->n_nodes = linear->n_nodes;
    if (feosm_refinement_finish(linear, &linear->cells, !linear->middles_given, out, err) ||
        (linear->middles_given && follow_file(linear, out->mesh, err)))
        return err->status;
    place_centres(out->mesh);
    return FEOSM_OK;
}

feosm_status feosm_mesh_raise(const feosm_mesh *linear, feosm_refinement *out, feosm_error *err)
{
    const feosm_mesh solid = feosm_mesh_solid(linear);
    raise_solid(&solid, out, err);
    return feosm_refinement_add_sheets(linear, out, err);
}
