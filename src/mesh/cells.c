/* Orders the cells by their lowest nodes, and keeps one of those that the file repeats. */
#include "mesh/build.h"

#include "base/machine.h"
#include "mesh/corners.h"

#include <string.h>

enum { LOOK_AHEAD = 16 };

typedef struct {
    feosm_msh_elements *list;
    int width;           /* the corners of every cell; 0 if shapes are mixed */
    feosm_index *start;  /* [count] into the list's nodes, if they are mixed */
    feosm_index *end;    /* [n_nodes + 1] of the cells whose lowest node that is */
    feosm_index *order;  /* [count] the file's cell at each position */
    feosm_index longest; /* the most cells of one lowest node */
} sorter;

static size_t first_corner(const sorter *s, feosm_index cell)
{
    return s->width ? (size_t)cell * s->width : (size_t)s->start[cell];
}

static feosm_status find_starts(sorter *s, feosm_error *err)
{
    const feosm_msh_elements *list = s->list;
    if (list->shapes == 1U << list->shape[0]) {
        s->width = feosm_shapes[list->shape[0]].n_nodes;
        return FEOSM_OK;
    }
    s->start = FEOSM_NEW(feosm_index, list->count + 1U, err);
    for (feosm_index i = 0; s->start && i < list->count; i++)
        s->start[i + 1] = s->start[i] + feosm_shapes[list->shape[i]].n_nodes;
    return err->status;
}

/* Gives the corners their new numbers, and sorts by counting. `lowest` is work space. */
static void sort_by_lowest_node(const feosm_builder *b, sorter *s, feosm_index *lowest)
{
    const feosm_index count = s->list->count, *number = b->node_number;
    feosm_index *nodes = s->list->nodes, *end = s->end, *order = s->order;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < count; i++) {
        feosm_index least = FEOSM_INDEX_MAX;
        for (size_t c = first_corner(s, i), last = first_corner(s, i + 1); c < last; c++) {
            feosm_index node = nodes[c] = number[nodes[c]];
            least = node < least ? node : least;
        }
        lowest[i] = least;
    }
    for (feosm_index i = 0; i < count; i++)
        end[lowest[i] + 1]++;
    for (feosm_index node = 0; node < b->mesh->n_nodes; node++) {
        if (end[node + 1] > s->longest) s->longest = end[node + 1];
        end[node + 1] += end[node];
    }
    for (feosm_index i = 0; i < count; i++)
        order[end[lowest[i]]++] = i;
}

/* The labels take the place of the order. */
static void gather(const feosm_builder *b, const sorter *s, feosm_elements *cells)
{
    const feosm_msh_elements list = *s->list;
    const feosm_index *order = s->order;
    cells->start[0] = 0;
    for (feosm_index i = 0; i < list.count && !s->width; i++) {
        cells->shape[i] = list.shape[order[i]];
        cells->start[i + 1] = cells->start[i] + feosm_shapes[cells->shape[i]].n_nodes;
    }
    if (s->width) memset(cells->shape, list.shape[0], (size_t)list.count);
#pragma omp parallel if (list.count > FEOSM_PARALLEL_WORK)
    {
#pragma omp for
        for (feosm_index i = 0; i < list.count; i++) {
            if (i < list.count - LOOK_AHEAD)
                __builtin_prefetch(&list.nodes[first_corner(s, order[i + LOOK_AHEAD])]);
            if (s->width) cells->start[i + 1] = (i + 1) * s->width;
            feosm_index *to = &cells->nodes[s->width ? i * s->width : cells->start[i]];
            const feosm_index *from = &list.nodes[first_corner(s, order[i])];
            for (int k = 0, n = feosm_shapes[cells->shape[i]].n_nodes; k < n; k++)
                to[k] = from[k];
        }
#pragma omp for
        for (feosm_index i = 0; i < list.count; i++)
            s->order[i] = b->origin_set[list.origin[order[i]]];
    }
}

/* Gives the label -1 to each repetition, after adding its groups to the first copy. Copies share
 * their lowest node, so the table need only remember the cells of that node. */
static bool mark_repetitions(feosm_builder *b, const sorter *s)
{
    const feosm_elements cells = b->mesh->cells;
    int bits = 12;
    while ((size_t)1 << bits < 2 * (size_t)s->longest)
        bits++;
    size_t mask = ((size_t)1 << bits) - 1;
    feosm_index *table = feosm_indices_create(mask + 1, -1, b->err);
    bool any = false;
    for (feosm_index node = 0, cell = 0; table && node < b->mesh->n_nodes; node++)
        for (feosm_index first = cell; cell < s->end[node]; cell++) {
            const feosm_index *nodes = &cells.nodes[cells.start[cell]];
            int n = cells.start[cell + 1] - cells.start[cell];
            size_t slot = feosm_corners_hash(nodes, n) >> (64 - bits);
            feosm_index other = table[slot];
            for (; other >= first; slot = (slot + 1) & mask, other = table[slot])
                if (feosm_corners_match(nodes, n, &cells.nodes[cells.start[other]],
                                        cells.start[other + 1] - cells.start[other]))
                    break;
            if (other < first) {
                table[slot] = cell;
                continue;
            }
            cells.label[other] = feosm_build_unite(b, cells.label[other], cells.label[cell]);
            cells.label[cell] = -1;
            any = true;
        }
    feosm_free(table);
    return any;
}

static void drop_repetitions(feosm_elements *cells)
{
    feosm_index kept = 0, from = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        int n = feosm_shapes[cells->shape[cell]].n_nodes;
        if (cells->label[cell] >= 0) {
            memmove(&cells->nodes[cells->start[kept]], &cells->nodes[from],
                    n * sizeof(feosm_index));
            cells->shape[kept] = cells->shape[cell];
            cells->label[kept] = cells->label[cell];
            cells->start[kept + 1] = cells->start[kept] + n;
            kept++;
        }
        from += n;
    }
    cells->count = kept;
}

feosm_status feosm_build_cells(feosm_builder *b)
{
    feosm_elements *cells = &b->mesh->cells;
    sorter s = {.list = &b->msh->elements[b->mesh->dimension]};
    cells->count = s.list->count;
    cells->shape = FEOSM_NEW(uint8_t, cells->count, b->err);
    cells->start = FEOSM_NEW(feosm_index, cells->count + 1U, b->err);
    cells->nodes = FEOSM_NEW(feosm_index, s.list->n_corners, b->err);
    cells->label = s.order = FEOSM_NEW(feosm_index, cells->count, b->err);
    s.end = FEOSM_NEW(feosm_index, b->mesh->n_nodes + 1U, b->err);
    if (!b->err->status && !find_starts(&s, b->err)) {
        sort_by_lowest_node(b, &s, cells->start);
        gather(b, &s, cells);
        feosm_msh_elements_release(s.list);
        if (mark_repetitions(b, &s)) drop_repetitions(cells);
    }
    feosm_free(s.start);
    feosm_free(s.end);
    return b->err->status;
}
