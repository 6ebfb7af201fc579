#include "mesh/facets.h"

#include "base/machine.h"
#include "mesh/corners.h"
#include "mesh/sheets.h"

#include <string.h>

/* The corners tell a side, whatever its order. Fills them, and returns their count. */
static inline int side_corners(const feosm_mesh *mesh, feosm_index cell, int side,
                               feosm_index *corners)
{
    const feosm_shape_info *info = &feosm_shapes[feosm_shapes[mesh->cells.shape[cell]].linear];
    const int count = feosm_shapes[info->side_shape[side]].n_nodes;
    for (int k = 0; k < count; k++)
        corners[k] = mesh->cells.nodes[mesh->cells.start[cell] + info->side_nodes[side][k]];
    return count;
}

/* Leaves in *key the first one, from the hash of the nodes on, that is theirs or is free. */
static feosm_index look_up(const feosm_facet_table *table, const feosm_index *nodes, int count,
                           uint64_t *key)
{
    for (*key = feosm_corners_hash(nodes, count);; ++*key) {
        feosm_index f = feosm_keys_find(&table->keys, *key), known[FEOSM_MAX_SIDE_NODES];
        if (f < 0) return f;
        int n =
            side_corners(table->mesh, table->facets[f].cell[0], table->facets[f].side[0], known);
        if (feosm_corners_match(nodes, count, known, n)) return f;
    }
}

feosm_index feosm_facet_table_find(const feosm_facet_table *table, const feosm_index *nodes,
                                   int count)
{
    uint64_t key = 0;
    return look_up(table, nodes, count, &key);
}

static void enter(feosm_facet_table *table, feosm_index cell, int side, feosm_error *err)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    uint64_t key = 0;
    feosm_index f = look_up(table, nodes, side_corners(table->mesh, cell, side, nodes), &key);
    if (f >= 0 && table->facets[f].cell[1] >= 0) {
        table->crowded = cell + 1;
    } else if (f >= 0) {
        table->facets[f].cell[1] = cell;
        table->facets[f].side[1] = (uint8_t)side;
    } else if (!feosm_reserve(&table->facets, &table->capacity, table->keys.count + 1U,
                              sizeof *table->facets, err)) {
        f = feosm_keys_add(&table->keys, key, err);
        if (f >= 0) table->facets[f] = (feosm_facet){{cell, -1}, {(uint8_t)side, 0}};
    }
}

/* `corners` has a bit for each marked corner of the cell. */
static void enter_sides(feosm_facet_table *table, feosm_index cell, unsigned corners, bool wholly,
                        feosm_error *err)
{
    const feosm_shape_info *info = &feosm_shapes[table->mesh->cells.shape[cell]];
    for (int side = 0; side < info->n_sides; side++) {
        unsigned own = 0;
        for (int k = 0; k < feosm_shapes[info->side_shape[side]].n_corners; k++)
            own |= 1U << info->side_nodes[side][k];
        if (wholly ? (own & corners) == own : (own & corners) != 0) enter(table, cell, side, err);
    }
}

uint8_t *feosm_cells_find_marked(const feosm_elements cells, const uint8_t *marked, int fewest,
                                 feosm_error *err)
{
    uint8_t *found = FEOSM_NEW(uint8_t, cells.count, err);
    if (!found || !marked) return found ? memset(found, 1, (size_t)cells.count) : NULL;
#pragma omp parallel for if (cells.count > FEOSM_PARALLEL_WORK)
    for (feosm_index cell = 0; cell < cells.count; cell++) {
        const feosm_index *nodes = &cells.nodes[cells.start[cell]];
        const int n = feosm_shapes[cells.shape[cell]].n_corners;
        int count = marked[nodes[0]] + marked[nodes[1]];
        if (n > 2) count += marked[nodes[2]];
        if (n > 3) count += marked[nodes[3]];
        for (int a = 4; a < n; a++)
            count += marked[nodes[a]];
        found[cell] = count >= fewest;
    }
    return found;
}

feosm_status feosm_facet_table_fill(feosm_facet_table *table, const uint8_t *marked, bool wholly,
                                    feosm_error *err)
{
    const feosm_elements cells = table->mesh->cells;
    uint8_t *near =
        feosm_cells_find_marked(cells, marked, wholly ? table->mesh->dimension : 1, err);
    feosm_reserve(&table->facets, &table->capacity, 1, sizeof *table->facets, err);
    for (feosm_index cell = 0; near && cell < cells.count && !err->status; cell++) {
        if (!near[cell] || feosm_cell_is_sheet(table->mesh, cell)) continue;
        const feosm_index *nodes = &cells.nodes[cells.start[cell]];
        unsigned corners = 0;
        for (int k = 0; k < feosm_shapes[cells.shape[cell]].n_corners; k++)
            corners |= (unsigned)(!marked || marked[nodes[k]]) << k;
        enter_sides(table, cell, corners, wholly, err);
    }
    feosm_free(near);
    return err->status;
}

void feosm_facet_table_release(feosm_facet_table *table)
{
    feosm_keys_release(&table->keys);
    feosm_free(table->facets);
    table->facets = NULL;
}

static feosm_status list_facets(const feosm_mesh *mesh, const uint8_t *marked, bool wholly,
                                feosm_facet **facets, feosm_index *count, feosm_error *err)
{
    feosm_facet_table table = {.mesh = mesh};
    if (!feosm_facet_table_fill(&table, marked, wholly, err) && table.crowded) {
        const double *x =
            &mesh->xyz[3 * (size_t)mesh->cells.nodes[mesh->cells.start[table.crowded - 1]]];
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: three cells share one side near (%g, %g, %g) m, so some overlap; cut "
                        "the bodies out of each other with BooleanFragments, or list holes in the "
                        "surface or volume around them",
                        mesh->path, x[0], x[1], x[2]);
    }
    *facets = err->status ? NULL : table.facets;
    *count = err->status ? 0 : table.keys.count;
    if (*facets) table.facets = NULL;
    feosm_facet_table_release(&table);
    return err->status;
}

feosm_status feosm_mesh_list_facets(const feosm_mesh *mesh, const uint8_t *marked,
                                    feosm_facet **facets, feosm_index *count, feosm_error *err)
{
    return list_facets(mesh, marked, false, facets, count, err);
}

static inline void toggle_sides(feosm_shape shape, const feosm_index *n, const feosm_index *id,
                                uint64_t *sums)
{
    uint64_t a = feosm_node_hash(id ? id[n[0]] : n[0]), b = feosm_node_hash(id ? id[n[1]] : n[1]),
             c = feosm_node_hash(id ? id[n[2]] : n[2]);
    if (shape == FEOSM_TRIANGLE) { /* at a node, its neighbour names the side */
        sums[n[0]] ^= b ^ c;
        sums[n[1]] ^= a ^ c;
        sums[n[2]] ^= a ^ b;
    } else if (shape == FEOSM_TETRAHEDRON) {
        uint64_t d = feosm_node_hash(id ? id[n[3]] : n[3]);
        sums[n[0]] ^= b * c ^ b * d ^ c * d;
        sums[n[1]] ^= a * c ^ a * d ^ c * d;
        sums[n[2]] ^= a * b ^ a * d ^ b * d;
        sums[n[3]] ^= a * b ^ a * c ^ b * c;
    } else {
        const feosm_shape_info *info = &feosm_shapes[shape];
        for (int side = 0; side < info->n_sides; side++) {
            const uint8_t *own = info->side_nodes[side];
            const int count = feosm_shapes[info->side_shape[side]].n_nodes;
            feosm_index ids[FEOSM_MAX_SIDE_NODES];
            for (int k = 0; k < count; k++)
                ids[k] = id ? id[n[own[k]]] : n[own[k]];
            for (int k = 0; k < count; k++)
                sums[n[own[k]]] ^=
                    feosm_corners_hash(ids, k) * feosm_corners_hash(ids + k + 1, count - k - 1);
        }
    }
}

void feosm_cells_toggle_sides(feosm_index count, const uint8_t *shape, const feosm_index *nodes,
                              const feosm_index *id, uint64_t *sums)
{
    for (feosm_index cell = 0; cell < count; nodes += feosm_shapes[shape[cell++]].n_nodes)
        if (id)
            toggle_sides(shape[cell], nodes, id, sums);
        else
            toggle_sides(shape[cell], nodes, NULL, sums);
}

/* The cells that may touch a surface: the solid ones, or the skeleton of a share. */
static feosm_mesh near_surfaces(const feosm_mesh *mesh)
{
    feosm_mesh near = feosm_mesh_solid(mesh);
    if (mesh->share) {
        near.cells.count = mesh->share->n_common_cells;
        near.n_nodes = mesh->share->n_common_nodes;
    }
    return near;
}

feosm_status feosm_mesh_list_outside(const feosm_mesh *mesh, feosm_facet **facets,
                                     feosm_index *count, feosm_error *err)
{
    const feosm_mesh near = near_surfaces(mesh);
    const feosm_index n_surrounded = mesh->share ? mesh->share->n_surface_nodes : mesh->n_nodes;
    uint64_t *sums = FEOSM_NEW(uint64_t, near.n_nodes, err);
    uint8_t *outer = FEOSM_NEW(uint8_t, near.n_nodes, err);
    feosm_index n_near = 0;
    *facets = NULL;
    *count = 0;
    if (sums && outer) {
        feosm_cells_toggle_sides(near.cells.count, near.cells.shape, near.cells.nodes, NULL, sums);
        for (feosm_index node = 0; node < n_surrounded; node++)
            outer[node] = sums[node] != 0;
        list_facets(&near, outer, true, facets, &n_near, err);
    }
    for (feosm_index f = 0; *facets && f < n_near; f++)
        if ((*facets)[f].cell[1] < 0) (*facets)[(*count)++] = (*facets)[f];
    feosm_free(outer);
    feosm_free(sums);
    return err->status;
}

/* Some facets, among which are all joints. */
static feosm_status list_near_joints(const feosm_mesh *mesh, feosm_facet **facets,
                                     feosm_index *count, feosm_error *err)
{
    if (mesh->n_surface_facets) {
        *facets = FEOSM_UNSET(feosm_facet, mesh->n_surface_facets, err);
        for (; *facets && *count < mesh->n_surface_facets; ++*count)
            (*facets)[*count] = mesh->surface_facets[*count].facet;
        return err->status;
    }
    const feosm_mesh near = near_surfaces(mesh);
    const feosm_elements cells = near.cells;
    feosm_index *seen = feosm_indices_create(mesh->n_nodes, -1, err);
    uint8_t *mixed = FEOSM_NEW(uint8_t, mesh->n_nodes, err);
    if (seen && mixed) {
        for (feosm_index cell = 0; cell < cells.count; cell++)
            for (feosm_index c = cells.start[cell],
                             end = c + feosm_shapes[cells.shape[cell]].n_corners;
                 c < end; c++) {
                feosm_index *label = &seen[cells.nodes[c]];
                if ((*label >= 0) & (*label != cells.label[cell])) mixed[cells.nodes[c]] = 1;
                *label = cells.label[cell];
            }
        list_facets(&near, mixed, true, facets, count, err);
    }
    feosm_free(mixed);
    feosm_free(seen);
    return err->status;
}

feosm_status feosm_mesh_list_joints(const feosm_mesh *mesh, feosm_facet **facets,
                                    feosm_index *count, feosm_error *err)
{
    const feosm_index *label = mesh->cells.label;
    feosm_index n_near = 0;
    *facets = NULL;
    *count = 0;
    list_near_joints(mesh, facets, &n_near, err);
    for (const feosm_facet *f = *facets; f && f < *facets + n_near; f++)
        if (f->cell[1] >= 0 && label[f->cell[0]] != label[f->cell[1]]) (*facets)[(*count)++] = *f;
    return err->status;
}
