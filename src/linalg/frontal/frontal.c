#include "linalg/frontal/frontal.h"

#include "linalg/cholesky/cholesky.h"
#include "linalg/dissection.h"
#include "linalg/frontal/columns.h"
#include "linalg/frontal/front.h"

#include <math.h>
#include <string.h>

struct feosm_frontal {
    feosm_front_tree tree;
    feosm_diagonals diagonals;
};

static feosm_status analyse(const feosm_matrix *pattern, const double *xyz, int dimension,
                            feosm_front_tree *tree, feosm_error *err)
{
    feosm_index *order = FEOSM_NEW(feosm_index, pattern->n, err);
    feosm_index *ends = FEOSM_NEW(feosm_index, pattern->n, err);
    if (err->status) goto done;
    if (dimension == 2 && (feosm_dissection_order(pattern, xyz, order, ends, err) ||
                           feosm_front_tree_create(pattern, order, ends, tree, err) ||
                           feosm_dissection_suits(tree->n, tree->operations)))
        goto done;
    feosm_front_tree_release(tree);
    if (!feosm_cholesky_find_fronts(pattern, order, ends, err) &&
        !feosm_front_tree_create(pattern, order, ends, tree, err) && isinf(tree->operations))
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "a Cholesky factor is too large; use a coarser mesh, more "
                        "subdomains, or solver.linear = \"amg\"");
done:
    feosm_free(ends);
    feosm_free(order);
    return err->status;
}

feosm_status feosm_frontal_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                  feosm_frontal **out, feosm_error *err)
{
    feosm_frontal *frontal = *out = FEOSM_NEW(feosm_frontal, 1, err);
    if (!frontal || analyse(pattern, xyz, dimension, &frontal->tree, err) ||
        feosm_columns_allocate(&frontal->tree, &frontal->diagonals, err)) {
        feosm_frontal_destroy(frontal);
        *out = NULL;
    }
    return err->status;
}

void feosm_frontal_destroy(feosm_frontal *frontal)
{
    if (!frontal) return;
    feosm_front_tree_release(&frontal->tree);
    feosm_free(frontal->diagonals.inverse);
    feosm_free(frontal->diagonals.scale);
    feosm_free(frontal);
}

typedef struct {
    const feosm_matrix *matrix;
    const feosm_diagonals *diagonals;
    feosm_error *err;
} factoring;

static size_t matrix_size(const feosm_front *front)
{
    return feosm_tile_start(feosm_front_tiles(front));
}

/* The first line of the cache in a branch's matrices, where its root's begins. */
static double *root_matrix(const feosm_branch *branch)
{
    return branch->matrices + -(uintptr_t)branch->matrices / sizeof(double) % FEOSM_TILE;
}

/* Lays each front's matrix behind its parent's, which gathers its children's as they finish. */
static feosm_status place_matrices(const feosm_front_tree *tree, feosm_branch *branch,
                                   size_t *start, feosm_error *err)
{
    size_t end = 0;
    for (feosm_index s = branch->root; s >= branch->first; s--) {
        const feosm_index parent = tree->fronts[s].parent, own = s - branch->first;
        if (s < branch->root)
            start[own] = start[parent - branch->first] + matrix_size(&tree->fronts[parent]);
        size_t last = start[own] + matrix_size(&tree->fronts[s]);
        end = last > end ? last : end;
    }
    branch->matrices = FEOSM_NEW(double, end + FEOSM_TILE, err);
    return err->status;
}

static void take_children(const feosm_front_tree *tree, const feosm_branch *branch)
{
    for (feosm_index s = branch->root, c = s; (c = feosm_front_child(tree, s, c)) >= 0;) {
        const feosm_front *child = &tree->fronts[c];
        feosm_branch *below = &tree->branches[child->branch];
        feosm_front_pass_up(child, feosm_front_rows(tree, child), root_matrix(below),
                            root_matrix(branch));
        feosm_free(below->matrices);
        below->matrices = NULL;
    }
}

/* An entry without a slot adds 0 to the diagonal, which is faster than passing it over. */
static void take_entries(const feosm_front_tree *tree, const feosm_front *front,
                         const feosm_matrix *a, double *matrix)
{
    for (unsigned j = 0; j < (unsigned)front->width; j++) {
        const feosm_index column = front->first + (feosm_index)j, row = tree->order[column];
        const feosm_index soon = a->start[feosm_front_row_ahead(tree, column, 1)];
        __builtin_prefetch(&a->start[feosm_front_row_ahead(tree, column, 2)]);
        __builtin_prefetch(&a->value[soon]);
        __builtin_prefetch(&tree->slot[soon]);
        for (feosm_index k = a->start[row]; k < a->start[row + 1]; k++) {
            const unsigned slot = tree->slot[k], has = slot != FEOSM_NO_SLOT;
            matrix[feosm_front_entry(j + has * (slot - j), j)] += has * a->value[k];
        }
    }
}

static bool factor_branch(const feosm_front_tree *tree, feosm_branch *branch, void *context)
{
    const factoring *job = context;
    size_t *start = FEOSM_NEW(size_t, branch->root + 1 - branch->first, job->err);
    bool going = start && !place_matrices(tree, branch, start, job->err);
    if (going && branch->n_children) take_children(tree, branch);
    float *values = branch->values;
    for (feosm_index s = branch->first; going && s <= branch->root; s++) {
        const feosm_front *front = &tree->fronts[s];
        double *matrix = root_matrix(branch) + start[s - branch->first];
        take_entries(tree, front, job->matrix, matrix);
        going = feosm_front_eliminate(front, matrix);
        if (going) values = feosm_columns_store(front, matrix, values, job->diagonals);
        if (s == branch->root) break;
        feosm_front_pass_up(front, feosm_front_rows(tree, front), matrix,
                            root_matrix(branch) + start[front->parent - branch->first]);
        memset(matrix, 0, matrix_size(front) * sizeof *matrix);
    }
    feosm_free(start);
    return going;
}

feosm_status feosm_frontal_factor(feosm_frontal *frontal, const feosm_matrix *matrix,
                                  bool *definite, feosm_error *err)
{
    const feosm_front_tree *tree = &frontal->tree;
    *definite =
        feosm_front_tree_climb(tree, factor_branch, &(factoring){matrix, &frontal->diagonals, err});
    for (feosm_branch *b = tree->branches; b < tree->branches + tree->n_branches; b++) {
        feosm_free(b->matrices);
        b->matrices = NULL;
    }
    return err->status;
}

void feosm_frontal_solve(feosm_frontal *frontal, double *x)
{
    feosm_columns_solve(&frontal->tree, &frontal->diagonals, x);
}
