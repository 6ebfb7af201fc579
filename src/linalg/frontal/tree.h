/* The pattern of a Cholesky factor, as a tree of dense fronts. */
#ifndef FEOSM_LINALG_FRONTAL_TREE_H
#define FEOSM_LINALG_FRONTAL_TREE_H

#include "linalg/matrix.h"

#include <stdatomic.h>

/* Columns that are eliminated together, with the later rows that they or their descendants touch.
 * Fronts are numbered so that the subtree of front s is the range [lowest, s]. */
typedef struct {
    feosm_index first, width, height; /* its first column; its own rows, and all of them */
    feosm_index parent, lowest;       /* -1 for a root; its first descendant */
    feosm_index branch;
    feosm_index rows;   /* in its branch's `rows` */
    feosm_index vector; /* in its branch's `vectors` */
} feosm_front;

/* One thread's work: a small subtree, or a single front above those. */
typedef struct {
    feosm_index first, root; /* its fronts */
    feosm_index n_children;
    atomic_int waiting; /* for so many of those */
    feosm_index *rows;  /* for a front's rows beyond its width, their places in its parent */

    double *matrices; /* while its parent has not yet taken what is left of the root's */
    size_t n_values, n_vectors;
    float *values;   /* the columns of the factor, as columns.h lays them out */
    double *vectors; /* a front's lies clear of those of its ancestors */
} feosm_branch;

typedef struct {
    feosm_index n, n_fronts, n_branches;
    feosm_index *order; /* [n] the matrix's row for each column of the factor */
    feosm_front *fronts;
    feosm_branch *branches;
    uint16_t *slot;    /* by entry of the matrix: the place of its column in the front of its row */
    double operations; /* that the factorisation takes */
} feosm_front_tree;

/* The slot of an entry whose column is eliminated before its row. */
enum { FEOSM_NO_SLOT = UINT16_MAX };

/* Fronts are stored, and worked on, in tiles of this many rows. */
enum { FEOSM_TILE = 8 };

static inline int feosm_front_tiles(const feosm_front *front)
{
    return (front->height + FEOSM_TILE - 1) / FEOSM_TILE;
}

/* ends[k] is 0, or one more than the number of children of a front whose last column is k. No
 * entry may join two fronts unless one descends from the other. If a front is too tall to be
 * stored, `operations` is infinite and the tree can only be released. Release it after a failure
 * too. */
feosm_status feosm_front_tree_create(const feosm_matrix *pattern, const feosm_index *order,
                                     const feosm_index *ends, feosm_front_tree *tree,
                                     feosm_error *err);
void feosm_front_tree_release(feosm_front_tree *tree);

/* The child of front s that comes before `child`, or its last if that is s itself; else -1. */
static inline feosm_index feosm_front_child(const feosm_front_tree *tree, feosm_index s,
                                            feosm_index child)
{
    feosm_index before = (child == s ? s : tree->fronts[child].lowest) - 1;
    return before >= tree->fronts[s].lowest ? before : -1;
}

static inline feosm_index *feosm_front_rows(const feosm_front_tree *tree, const feosm_front *front)
{
    return tree->branches[front->branch].rows + front->rows;
}

/* The rows of the matrix come in an order that the processor cannot foresee. This is the one to
 * prefetch for, so many fronts of the smallest kind after a column's; before it, if negative. */
static inline feosm_index feosm_front_row_ahead(const feosm_front_tree *tree, feosm_index column,
                                                int fronts)
{
    const int64_t k = (int64_t)column + 16 * fronts;
    return tree->order[k >= 0 && k < tree->n ? k : column];
}

/* Returns false to end the walk. */
typedef bool feosm_branch_work(const feosm_front_tree *tree, feosm_branch *branch, void *context);

/* Works on each branch after its children, on all threads, and tells whether it came to the end. */
bool feosm_front_tree_climb(const feosm_front_tree *tree, feosm_branch_work *work, void *context);
/* Likewise on each before its children. */
void feosm_front_tree_descend(const feosm_front_tree *tree, feosm_branch_work *work, void *context);

#endif
