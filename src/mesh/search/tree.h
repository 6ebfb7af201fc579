/* A tree of boxes over items that already lie in order along a space-filling curve. */
#ifndef FEOSM_MESH_SEARCH_TREE_H
#define FEOSM_MESH_SEARCH_TREE_H

#include "base/memory.h"

/* Bounds on a position, then on a direction. Items without direction leave the latter 0. */
typedef struct {
    double low[6], high[6];
} feosm_box;

typedef struct {
    feosm_index count, per_leaf;
    size_t n_leaves;  /* a power of two */
    feosm_box *boxes; /* box i has the children 2i and 2i + 1; the owner frees them */
} feosm_tree;

/* Bounds the items from `first` to before `end`, at least one. Called from several threads. */
typedef void feosm_bound_items(const void *context, feosm_index first, feosm_index end,
                               feosm_box *box);

feosm_status feosm_tree_create(feosm_index count, feosm_index per_leaf, feosm_bound_items *bound,
                               const void *context, feosm_tree *tree, feosm_error *err);

/* Visits at least the items that are within *reach of the box and have a direction in its bounds,
 * near ones first. A visit may lower *reach; a negative one ends the search. */
void feosm_tree_search(const feosm_tree *tree, const feosm_box *box, const double *reach,
                       void (*visit)(void *context, feosm_index item), void *context);

/* A box around the items from `first` to before `end`. */
feosm_box feosm_tree_bound(const feosm_tree *tree, feosm_index first, feosm_index end);

/* Where the items of a leaf begin, and those of the one before end. */
static inline feosm_index feosm_tree_first(const feosm_tree *tree, size_t leaf)
{
    size_t item = leaf * (size_t)tree->per_leaf;
    return item < (size_t)tree->count ? (feosm_index)item : tree->count;
}

/* The box of some nodes, or of one point, widened by `margin`. Its directions are 0. */
feosm_box feosm_box_around(const double *xyz, const feosm_index *nodes, feosm_index count,
                           double margin);
feosm_box feosm_box_at(const double x[3], double margin);
void feosm_box_enclose(feosm_box *box, const feosm_box *more);
/* The distance between two boxes; HUGE_VAL if they have no direction in common. */
double feosm_box_gap(const feosm_box *a, const feosm_box *b);

#endif
