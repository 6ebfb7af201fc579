/* Numbers the nodes that make linear cells quadratic. */
#include "mesh/refine/steps.h"

#include "base/machine.h"

#include <string.h>

/* The lists of the cell so far ahead are fetched early, which halves the time of numbering. */
enum { AHEAD = 16 };

/* A middle is named by a lower and an upper node, as in feosm_middle_key. Those of one lower node
 * are listed together, with repeats: a counting sort, after which each list is short. Each half of
 * the cells has its own part of each list, so that two threads can fill them. */
typedef struct {
    const feosm_elements *linear;
    feosm_elements *cells;
    feosm_index *end[2]; /* by half and node: of that part */
    feosm_index *listed; /* the upper nodes; then where each was first listed; then its number */
} middle_lists;

/* Counts the lists or, if it `fills` them, leaves in each middle of the cell its place there. */
FEOSM_KERNEL void list_cell(const middle_lists *m, feosm_index cell, int n_corners, int n_nodes,
                            feosm_index *end, bool fills)
{
    const feosm_index *corners = &m->linear->nodes[m->linear->start[cell]];
    const feosm_parents *parents = feosm_node_parents[m->linear->shape[cell]];
    feosm_index *nodes = &m->cells->nodes[m->cells->start[cell]], *listed = m->listed;
    uint64_t keys[FEOSM_MAX_NODES];
#pragma GCC unroll 6
    for (int a = n_corners; a < n_nodes; a++)
        keys[a] = n_corners == 4 && n_nodes == 10
                      ? feosm_name_edge(corners[FEOSM_EDGE_ENDS[a - 4][0]],
                                        corners[FEOSM_EDGE_ENDS[a - 4][1]])
                      : feosm_name_middle(corners, &parents[a]);
#pragma GCC unroll 6
    for (int a = n_corners; a < n_nodes; a++) {
        const feosm_index place = end[keys[a] >> 32]++;
        if (fills) listed[nodes[a] = place] = (feosm_index)(keys[a] & UINT32_MAX);
    }
}

FEOSM_KERNEL void list_half(const middle_lists *m, int half, bool fills)
{
    const feosm_index bounds[3] = {0, m->linear->count / 2, m->linear->count};
    for (feosm_index cell = bounds[half]; cell < bounds[half + 1]; cell++) {
        const feosm_shape_info *info = &feosm_shapes[m->cells->shape[cell]];
        if (m->linear->shape[cell] == FEOSM_TETRAHEDRON)
            list_cell(m, cell, 4, 10, m->end[half], fills);
        else
            list_cell(m, cell, info->n_corners, info->n_nodes, m->end[half], fills);
    }
}

static void list_middles(const middle_lists *m, feosm_index n_nodes)
{
#pragma omp taskloop
    for (int half = 0; half < 2; half++)
        list_half(m, half, false);
    for (feosm_index node = 0, total = 0; node < n_nodes; node++)
        for (int half = 0; half < 2; half++) {
            total += m->end[half][node];
            m->end[half][node] = total - m->end[half][node];
        }
#pragma omp taskloop
    for (int half = 0; half < 2; half++)
        list_half(m, half, true);
}

/* `seen` [n_nodes] is work space, all 0. */
static void find_repeats(const middle_lists *m, feosm_index first_node, feosm_index end_node,
                         feosm_index *seen)
{
    feosm_index *listed = m->listed, i = first_node ? m->end[1][first_node - 1] : 0;
    for (feosm_index node = first_node; node < end_node; node++)
        for (const feosm_index start = i, end = m->end[1][node]; i < end; i++) {
            const feosm_index upper = listed[i], known = seen[upper] - 1;
            listed[i] = i + (-(known >= start) & (known - i));
            seen[upper] = listed[i] + 1;
        }
}

/* Numbers the nodes as the cells come to them, which keeps near nodes near in memory. Whether one
 * is new cannot be foreseen, so no branch asks. `number` is by old node. Returns the count. */
static feosm_index fill_cells(const middle_lists *m, feosm_index n_nodes, feosm_index *number)
{
    const feosm_elements linear = *m->linear, cells = *m->cells;
    feosm_index total = 0, *listed = m->listed;
    memset(number, -1, (size_t)n_nodes * sizeof *number);
    for (feosm_index cell = 0; cell < cells.count; cell++) {
        feosm_index i = cells.start[cell];
        const feosm_index ahead = cell + AHEAD < cells.count ? cell + AHEAD : cell;
        for (feosm_index k = cells.start[ahead] + (linear.start[ahead + 1] - linear.start[ahead]);
             k < cells.start[ahead + 1]; k++)
            __builtin_prefetch(&listed[cells.nodes[k]]);
        for (feosm_index c = linear.start[cell], end = linear.start[cell + 1]; c < end; c++) {
            const feosm_index known = number[linear.nodes[c]], fresh = known < 0;
            cells.nodes[i++] = number[linear.nodes[c]] = known + (-fresh & (total - known));
            total += fresh;
        }
        for (const feosm_index end = cells.start[cell + 1]; i < end; i++) {
            const feosm_index place = cells.nodes[i], first = listed[place];
            const feosm_index known = listed[first], fresh = first == place;
            cells.nodes[i] = listed[place] = known + (-fresh & (total - known));
            total += fresh;
        }
    }
    return total;
}

feosm_status feosm_cells_add_middles(const feosm_elements *linear, feosm_elements *cells,
                                     feosm_index *n_nodes, feosm_error *err)
{
    *cells = (feosm_elements){linear->count, FEOSM_NEW(uint8_t, linear->count, err),
                              FEOSM_NEW(feosm_index, linear->count + 1U, err), .nodes = NULL};
    int64_t count = 0;
    if (!cells->shape || !cells->start) return err->status;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        cells->shape[cell] = feosm_shape_of_order(linear->shape[cell], 2);
        count += feosm_shapes[cells->shape[cell]].n_nodes;
        if (count > FEOSM_INDEX_MAX)
            return FEOSM_BAD_INPUT(err,
                                   "the mesh is too large for second order; use a coarser one");
        cells->start[cell + 1] = (feosm_index)count;
    }
    cells->nodes = FEOSM_UNSET(feosm_index, count, err);
    const middle_lists m = {
        linear,
        cells,
        {FEOSM_NEW(feosm_index, *n_nodes, err), FEOSM_NEW(feosm_index, *n_nodes, err)},
        FEOSM_UNSET(feosm_index, count - linear->start[linear->count], err)};
    feosm_index *number = FEOSM_NEW(feosm_index, 2 * (size_t)*n_nodes, err);
    if (!err->status) {
        const feosm_index bounds[3] = {0, *n_nodes / 2, *n_nodes};
        list_middles(&m, *n_nodes);
#pragma omp taskloop
        for (int half = 0; half < 2; half++)
            find_repeats(&m, bounds[half], bounds[half + 1], number + (size_t)half * *n_nodes);
        *n_nodes = fill_cells(&m, *n_nodes, number);
    }
    feosm_free(number);
    feosm_free(m.listed);
    feosm_free(m.end[0]);
    feosm_free(m.end[1]);
    return err->status;
}
