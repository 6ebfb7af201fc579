#include "mesh/tree.h"

#include "base/machine.h"

#include <math.h>

static void enclose(feosm_box *box, const feosm_box *more)
{
    for (int k = 0; k < 6; k++) {
        box->low[k] = more->low[k] < box->low[k] ? more->low[k] : box->low[k];
        box->high[k] = more->high[k] > box->high[k] ? more->high[k] : box->high[k];
    }
}

feosm_box feosm_box_around(const double *xyz, int count, double margin)
{
    feosm_box box = {{0}, {0}};
    for (int k = 0; k < 3; k++) {
        double low = xyz[k], high = xyz[k];
        for (int a = 1; a < count; a++) {
            low = xyz[3 * a + k] < low ? xyz[3 * a + k] : low;
            high = xyz[3 * a + k] > high ? xyz[3 * a + k] : high;
        }
        box.low[k] = low - margin;
        box.high[k] = high + margin;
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

static feosm_index first_item(const feosm_tree *tree, size_t leaf)
{
    size_t item = leaf * (size_t)tree->per_leaf;
    return item < (size_t)tree->count ? (feosm_index)item : tree->count;
}

feosm_status feosm_tree_create(feosm_index count, feosm_index per_leaf, feosm_bound_item *bound,
                               const void *context, feosm_tree *tree, feosm_error *err)
{
    *tree = (feosm_tree){.count = count, .per_leaf = per_leaf, .n_leaves = 1};
    while (first_item(tree, tree->n_leaves) < count)
        tree->n_leaves *= 2;
    tree->boxes = FEOSM_NEW(feosm_box, 2 * tree->n_leaves, err);
    if (!tree->boxes) return err->status;
#pragma omp parallel for schedule(static, 64) if (count > FEOSM_PARALLEL_WORK)
    for (size_t leaf = 0; leaf < tree->n_leaves; leaf++) {
        feosm_box all, one;
        for (int k = 0; k < 6; k++)
            all.high[k] = -(all.low[k] = HUGE_VAL);
        for (feosm_index item = first_item(tree, leaf); item < first_item(tree, leaf + 1); item++) {
            bound(context, item, &one);
            enclose(&all, &one);
        }
        tree->boxes[tree->n_leaves + leaf] = all;
    }
    for (size_t i = tree->n_leaves - 1; i > 0; i--) {
        tree->boxes[i] = tree->boxes[2 * i];
        enclose(&tree->boxes[i], &tree->boxes[2 * i + 1]);
    }
    return FEOSM_OK;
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
            for (feosm_index i = first_item(tree, leaf); i < first_item(tree, leaf + 1); i++)
                if (*reach >= 0) visit(context, i);
            continue;
        }
        struct pending left = {2 * top.box, feosm_box_gap(box, &tree->boxes[2 * top.box])};
        struct pending right = {left.box + 1, feosm_box_gap(box, &tree->boxes[left.box + 1])};
        stack[height++] = left.gap <= right.gap ? right : left;
        stack[height++] = left.gap <= right.gap ? left : right;
    }
}
