#include "mesh/search/tree.h"

#include "base/machine.h"

#include <math.h>

void feosm_box_enclose(feosm_box *box, const feosm_box *more)
{
    for (int k = 0; k < 6; k++) {
        box->low[k] = more->low[k] < box->low[k] ? more->low[k] : box->low[k];
        box->high[k] = more->high[k] > box->high[k] ? more->high[k] : box->high[k];
    }
}

feosm_box feosm_box_at(const double x[3], double margin)
{
    return (feosm_box){{x[0] - margin, x[1] - margin, x[2] - margin},
                       {x[0] + margin, x[1] + margin, x[2] + margin}};
}

feosm_box feosm_box_around(const double *xyz, const feosm_index *nodes, feosm_index count,
                           double margin)
{
    feosm_box box = feosm_box_at(&xyz[3 * (size_t)nodes[0]], margin);
    for (feosm_index a = 1; a < count; a++)
        for (int k = 0; k < 3; k++) {
            double x = xyz[3 * (size_t)nodes[a] + k];
            box.low[k] = x - margin < box.low[k] ? x - margin : box.low[k];
            box.high[k] = x + margin > box.high[k] ? x + margin : box.high[k];
        }
    return box;
}

double feosm_box_gap(const feosm_box *a, const feosm_box *b)
{
    double square = 0;
    for (int k = 0; k < 3; k++) {
        if (a->low[k + 3] > b->high[k + 3] || b->low[k + 3] > a->high[k + 3]) return HUGE_VAL;
        double above = a->low[k] - b->high[k], below = b->low[k] - a->high[k];
        double gap = above > below ? above : below;
        square += gap > 0 ? gap * gap : 0;
    }
    return sqrt(square);
}

feosm_status feosm_tree_create(feosm_index count, feosm_index per_leaf, feosm_bound_items *bound,
                               const void *context, feosm_tree *tree, feosm_error *err)
{
    *tree = (feosm_tree){.count = count, .per_leaf = per_leaf, .n_leaves = 1};
    while (feosm_tree_first(tree, tree->n_leaves) < count)
        tree->n_leaves *= 2;
    tree->boxes = FEOSM_NEW(feosm_box, 2 * tree->n_leaves, err);
    if (!tree->boxes) return err->status;
#pragma omp parallel for schedule(static, 64) if (count > FEOSM_PARALLEL_WORK)
    for (size_t leaf = 0; leaf < tree->n_leaves; leaf++) {
        feosm_box *box = &tree->boxes[tree->n_leaves + leaf];
        for (int k = 0; k < 6; k++)
            box->high[k] = -(box->low[k] = HUGE_VAL);
        if (feosm_tree_first(tree, leaf) < count)
            bound(context, feosm_tree_first(tree, leaf), feosm_tree_first(tree, leaf + 1), box);
    }
    for (size_t i = tree->n_leaves - 1; i > 0; i--) {
        tree->boxes[i] = tree->boxes[2 * i];
        feosm_box_enclose(&tree->boxes[i], &tree->boxes[2 * i + 1]);
    }
    return FEOSM_OK;
}

feosm_box feosm_tree_bound(const feosm_tree *tree, feosm_index first, feosm_index end)
{
    const feosm_box *leaves = &tree->boxes[tree->n_leaves];
    feosm_box box = leaves[first / tree->per_leaf];
    for (feosm_index leaf = first / tree->per_leaf + 1; leaf <= (end - 1) / tree->per_leaf; leaf++)
        feosm_box_enclose(&box, &leaves[leaf]);
    return box;
}

void feosm_tree_search(const feosm_tree *tree, const feosm_box *box, const double *reach,
                       void (*visit)(void *context, feosm_index item), void *context)
{
    struct pending {
        size_t box;
        double gap;
    } stack[40] = {{1, feosm_box_gap(box, &tree->boxes[1])}};
    for (int height = 1; height > 0;) {
        struct pending top = stack[--height];
        if (top.gap > *reach || top.gap == HUGE_VAL) continue;
        if (top.box >= tree->n_leaves) {
            size_t leaf = top.box - tree->n_leaves;
            for (feosm_index i = feosm_tree_first(tree, leaf); i < feosm_tree_first(tree, leaf + 1);
                 i++)
                if (*reach >= 0) visit(context, i);
            continue;
        }
        struct pending left = {2 * top.box, feosm_box_gap(box, &tree->boxes[2 * top.box])};
        struct pending right = {left.box + 1, feosm_box_gap(box, &tree->boxes[left.box + 1])};
        stack[height++] = left.gap <= right.gap ? right : left;
        stack[height++] = left.gap <= right.gap ? left : right;
    }
}
