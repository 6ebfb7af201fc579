#include "linalg/frontal/tree.h"
#include "linalg/tasks.h"

typedef struct {
    const feosm_front_tree *tree;
    feosm_branch_work *work;
    void *context;
    atomic_bool ended;
} walk;

/* Goes up for as long as it has finished a branch's last child. */
static void climb_from(walk *w, feosm_branch *branch)
{
    while (!w->ended) {
        if (!w->work(w->tree, branch, w->context)) w->ended = true;
        feosm_index parent = w->tree->fronts[branch->root].parent;
        if (parent < 0) return;
        branch = &w->tree->branches[w->tree->fronts[parent].branch];
        if (--branch->waiting > 0) return;
    }
}

static void climb_from_leaves(void *context)
{
    walk *w = context;
    feosm_branch *branches = w->tree->branches;
    for (feosm_index b = 0; b < w->tree->n_branches; b++)
        branches[b].waiting = branches[b].n_children;
    for (feosm_index b = 0; b < w->tree->n_branches; b++) {
        if (branches[b].n_children > 0) continue;
#pragma omp task if (w->tree->n_branches > 1)
        climb_from(w, &branches[b]);
    }
}

bool feosm_front_tree_climb(const feosm_front_tree *tree, feosm_branch_work *work, void *context)
{
    walk w = {tree, work, context, false};
    feosm_tasks_run(climb_from_leaves, &w, tree->n_branches > 1);
    return !w.ended;
}

/* Starts on the subtrees that lie side by side in the fronts [lowest, last]. */
static void descend_into(const walk *w, feosm_index lowest, feosm_index last)
{
    const feosm_front *fronts = w->tree->fronts;
    for (feosm_index s = last; s >= lowest; s = fronts[s].lowest - 1) {
#pragma omp task if (w->tree->n_branches > 1)
        {
            feosm_branch *branch = &w->tree->branches[fronts[s].branch];
            if (w->work(w->tree, branch, w->context))
                descend_into(w, fronts[s].lowest, branch->first - 1);
        }
    }
}

static void descend_from_roots(void *context)
{
    const walk *w = context;
    descend_into(w, 0, w->tree->n_fronts - 1);
}

void feosm_front_tree_descend(const feosm_front_tree *tree, feosm_branch_work *work, void *context)
{
    feosm_tasks_run(descend_from_roots, &(walk){tree, work, context, false}, tree->n_branches > 1);
}
