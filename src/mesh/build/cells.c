/* Orders the cells by their lowest nodes, and keeps one of those that the file repeats. */
#include "mesh/build/build.h"

#include "base/machine.h"
#include "mesh/corners.h"

#include <string.h>

enum { LOOK_AHEAD = 24 };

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
    return s->start ? (size_t)s->start[cell] : (size_t)cell * s->width;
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

static inline void copy_corners(feosm_index *to, const feosm_index *from, int count)
{
    if (count == 3) /* a known size spares a call */
        memcpy(to, from, 3 * sizeof *to);
    else if (count == 4)
        memcpy(to, from, 4 * sizeof *to);
    else
        memcpy(to, from, count * sizeof *to);
}

/* The labels take the place of the order. */
static void gather_range(const feosm_builder *b, sorter s, feosm_index first, feosm_index end)
{
    const feosm_msh_elements list = *s.list;
    const feosm_elements cells = b->mesh->cells;
    const feosm_index *origin_set = b->origin_set;
    for (feosm_index i = first; i < end; i++) {
        if (i < end - LOOK_AHEAD) {
            __builtin_prefetch(&list.nodes[first_corner(&s, s.order[i + LOOK_AHEAD])]);
            __builtin_prefetch(&list.origin[s.order[i + LOOK_AHEAD]]);
        }
        if (s.width) cells.start[i + 1] = (i + 1) * s.width;
        feosm_index cell = s.order[i], to = s.width ? i * s.width : cells.start[i];
        copy_corners(&cells.nodes[to], &list.nodes[first_corner(&s, cell)],
                     cells.start[i + 1] - to);
        cells.label[i] = origin_set[list.origin[cell]];
    }
}

static void gather(const feosm_builder *b, const sorter *s)
{
    const feosm_elements cells = b->mesh->cells;
    cells.start[0] = 0;
    for (feosm_index i = 0; i < cells.count && !s->width; i++) {
        cells.shape[i] = s->list->shape[s->order[i]];
        cells.start[i + 1] = cells.start[i] + feosm_shapes[cells.shape[i]].n_nodes;
    }
    if (s->width) memset(cells.shape, s->list->shape[0], (size_t)cells.count);
#pragma omp parallel for schedule(dynamic) if (cells.count > FEOSM_PARALLEL_WORK)
    for (int slice = 0; slice < FEOSM_SLICES; slice++)
        gather_range(b, *s, feosm_slice_start(cells.count, slice),
                     feosm_slice_start(cells.count, slice + 1));
}

/* Returns whether the cells of a slice of the lowest nodes hold a repetition. To `merge` is to add
 * the groups of each to its first copy, and give it the label -1. Copies share their lowest node,
 * so the table, of 2^bits cells plus one, need only remember the cells of that node. */
static bool find_repetitions(feosm_builder *b, const sorter *s, int slice, feosm_index *table,
                             int bits, bool merge)
{
    const feosm_elements cells = b->mesh->cells;
    const size_t mask = ((size_t)1 << bits) - 1;
    feosm_index node = feosm_slice_start(b->mesh->n_nodes, slice);
    feosm_index last = feosm_slice_start(b->mesh->n_nodes, slice + 1);
    for (feosm_index cell = node ? s->end[node - 1] : 0; node < last; node++)
        for (feosm_index first = cell, end = s->end[node]; cell < end; cell++) {
            const feosm_index *nodes = &cells.nodes[cells.start[cell]];
            int n = cells.start[cell + 1] - cells.start[cell];
            size_t slot = feosm_corners_hash(nodes, n) >> (64 - bits);
            feosm_index other = table[slot] - 1;
            for (; other >= first; slot = (slot + 1) & mask, other = table[slot] - 1)
                if (feosm_corners_match(nodes, n, &cells.nodes[cells.start[other]],
                                        cells.start[other + 1] - cells.start[other]))
                    break;
            if (other < first) {
                table[slot] = cell + 1;
                continue;
            }
            if (!merge) return true;
            cells.label[other] = feosm_build_unite(b, cells.label[other], cells.label[cell]);
            cells.label[cell] = -1;
        }
    return false;
}

/* Most files repeat nothing, which threads can find out. */
static bool mark_repetitions(feosm_builder *b, const sorter *s)
{
    int bits = 10;
    while ((size_t)1 << bits < 2 * (size_t)s->longest)
        bits++;
    feosm_index *tables = FEOSM_NEW(feosm_index, (size_t)FEOSM_SLICES << bits, b->err);
    if (!tables) return false;
    bool any = false;
#pragma omp parallel for schedule(dynamic)                                                         \
    reduction(||                                                                                   \
              : any) if (b->mesh->cells.count > FEOSM_PARALLEL_WORK)
    for (int slice = 0; slice < FEOSM_SLICES; slice++)
        any = any || find_repetitions(b, s, slice, tables + ((size_t)slice << bits), bits, false);
    memset(tables, 0, sizeof *tables << bits);
    for (int slice = 0; any && slice < FEOSM_SLICES; slice++)
        find_repetitions(b, s, slice, tables, bits, true);
    feosm_free(tables);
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
        gather(b, &s);
        feosm_msh_elements_release(s.list);
        if (mark_repetitions(b, &s)) drop_repetitions(cells);
    }
    feosm_free(s.start);
    feosm_free(s.end);
    return b->err->status;
}
