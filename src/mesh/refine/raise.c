/* From linear cells to quadratic ones. */
#include "mesh/refine/steps.h"

#include "base/vector.h"
#include "mesh/sheets.h"

#include <string.h>

/* What feosm_shape_parents says of each node of each shape. */
typedef struct {
    int count, corners[FEOSM_MAX_CELL_CORNERS];
} parent_list;
typedef parent_list parent_table[FEOSM_LINEAR_SHAPES][FEOSM_MAX_NODES];

static void list_parents(parent_table table)
{
    for (int shape = 0; shape < FEOSM_LINEAR_SHAPES; shape++)
        for (int a = 0; a < feosm_shapes[feosm_shape_of_order(shape, 2)].n_nodes; a++)
            table[shape][a].count = feosm_shape_parents(shape, a, table[shape][a].corners);
}

/* Lays out the quadratic cells with their corners. Each middle gets the lower node of its key, and
 * `upper` the other. */
static void name_middles(const feosm_elements *linear, feosm_elements *cells, feosm_index *upper)
{
    parent_table table;
    list_parents(table);
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        const feosm_index *corners = &linear->nodes[linear->start[cell]];
        const parent_list *parents = table[linear->shape[cell]];
        feosm_index *nodes = &cells->nodes[cells->start[cell]];
        for (int a = 0; a < cells->start[cell + 1] - cells->start[cell]; a++) {
            uint64_t key = feosm_middle_key(corners, parents[a].corners, parents[a].count);
            nodes[a] = (feosm_index)(key >> 32);
            *upper++ = (feosm_index)(key & UINT32_MAX);
        }
    }
}

/* Each old node is followed by the middles of which it is the lower node, which keeps near nodes
 * near in memory. A corner counts as the middle of itself. */
static feosm_status number_middles(feosm_index *nodes, const feosm_index *upper, feosm_index count,
                                   feosm_index *n_nodes, feosm_error *err)
{
    feosm_index *end = FEOSM_NEW(feosm_index, *n_nodes + 1U, err);
    feosm_index *order = FEOSM_NEW(feosm_index, count, err);
    feosm_index *number = feosm_indices_create(*n_nodes, -1, err), total = 0; /* by upper node */
    if (err->status) goto done;
    for (feosm_index i = 0; i < count; i++)
        end[nodes[i] + 1]++;
    for (feosm_index node = 0; node < *n_nodes; node++)
        end[node + 1] += end[node];
    for (feosm_index i = 0; i < count; i++)
        order[end[nodes[i]]++] = i;
    for (feosm_index node = 0, i = 0; node < *n_nodes; node++)
        for (feosm_index first = total; i < end[node]; i++) {
            feosm_index *known = &number[upper[order[i]]];
            if (*known < first) *known = total++;
            nodes[order[i]] = *known;
        }
    *n_nodes = total;
done:
    feosm_free(number);
    feosm_free(order);
    feosm_free(end);
    return err->status;
}

feosm_status feosm_cells_add_middles(feosm_elements *cells, feosm_index *n_nodes, feosm_error *err)
{
    feosm_elements linear = *cells;
    int64_t count = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++)
        count += feosm_shapes[feosm_shape_of_order(cells->shape[cell], 2)].n_nodes;
    if (count > FEOSM_INDEX_MAX)
        return FEOSM_BAD_INPUT(err, "the mesh is too large for second order; use a coarser one");
    cells->start = FEOSM_NEW(feosm_index, cells->count + 1U, err);
    cells->nodes = FEOSM_NEW(feosm_index, count, err);
    feosm_index *upper = FEOSM_NEW(feosm_index, count, err);
    if (!err->status) {
        for (feosm_index cell = 0; cell < cells->count; cell++)
            cells->start[cell + 1] =
                cells->start[cell] +
                feosm_shapes[feosm_shape_of_order(cells->shape[cell], 2)].n_nodes;
        name_middles(&linear, cells, upper);
        for (feosm_index cell = 0; cell < cells->count; cell++)
            cells->shape[cell] = feosm_shape_of_order(cells->shape[cell], 2);
        number_middles(cells->nodes, upper, (feosm_index)count, n_nodes, err);
    }
    feosm_free(upper);
    feosm_free(linear.nodes);
    feosm_free(linear.start);
    return err->status;
}

/* Puts the middles where the file had them. */
static void place_given_middles(const feosm_mesh *linear, feosm_mesh *mesh)
{
    parent_table table;
    list_parents(table);
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
        const feosm_index *corners = &linear->cells.nodes[linear->cells.start[cell]];
        for (int a = info->n_corners; a < info->n_nodes; a++) {
            const parent_list *parents = &table[info->linear][a];
            feosm_index found = feosm_keys_find(
                &linear->middles.keys, feosm_middle_key(corners, parents->corners, parents->count));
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

static unsigned corner_bits(const parent_list *parents)
{
    unsigned bits = 0;
    for (int i = 0; i < parents->count; i++)
        bits |= 1U << parents->corners[i];
    return bits;
}

/* The centre of a face or a cell that still lies as if all were straight follows the edges around
 * it, by transfinite interpolation. */
static void follow_edges(const parent_list *parents, int centre, feosm_element *element)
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

static void place_centres(feosm_mesh *mesh)
{
    parent_table table;
    list_parents(table);
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
        const parent_list *parents = table[info->linear];
        if (parents[info->n_nodes - 1].count == 2) continue;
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
    const feosm_elements *cells = &linear->cells;
    *out = (feosm_refinement){.mesh = FEOSM_NEW(feosm_mesh, 1, err)};
    if (!out->mesh) return err->status;
    out->mesh->n_nodes = linear->n_nodes;
    out->mesh->cells = (feosm_elements){
        .count = cells->count,
        .shape = feosm_duplicate(cells->shape, cells->count, sizeof *cells->shape, err),
        .start = feosm_duplicate(cells->start, cells->count + 1U, sizeof *cells->start, err),
        .nodes =
            feosm_duplicate(cells->nodes, cells->start[cells->count], sizeof *cells->nodes, err)};
    if (err->status || feosm_refinement_finish(linear, 2, out, err)) return err->status;
    if (linear->middles_given ? follow_file(linear, out->mesh, err)
                              : feosm_refinement_curve(linear, out, err))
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
