/* The tree of faces is walked against itself. A pair of boxes is passed over if they lie apart, or
 * if all their faces are alike, as most neighbours are. */
#include "mesh/search/crowding.h"

#include "base/machine.h"
#include "base/vector.h"

/* Normals within 45 degrees are alike. */
static const double ALIKE = 0.7071;

enum { MIXED = -1, EMPTY = -2, MOST_BRANCHES = 256 };

typedef struct {
    const feosm_faces *all;
    feosm_index *shell; /* by box of the tree: that of all its faces */
    uint8_t *crowded;
} walk;

bool feosm_faces_alike(const feosm_face *a, const feosm_face *b)
{
    return a->shell == b->shell && feosm_dot(a->normal, b->normal) > ALIKE;
}

static feosm_index common_shell(feosm_index a, feosm_index b)
{
    return a == EMPTY ? b : b == EMPTY || a == b ? a : MIXED;
}

static feosm_index *find_shells(const feosm_faces *all, feosm_error *err)
{
    const size_t n_leaves = all->tree.n_leaves;
    feosm_index *shell = feosm_indices_create(2 * n_leaves, EMPTY, err);
    if (!shell) return NULL;
    for (feosm_index i = 0; i < all->count; i++) {
        feosm_index *leaf = &shell[n_leaves + (size_t)(i / all->tree.per_leaf)];
        *leaf = common_shell(*leaf, all->faces[i].shell);
    }
    for (size_t box = n_leaves - 1; box > 0; box--)
        shell[box] = common_shell(shell[2 * box], shell[2 * box + 1]);
    return shell;
}

static inline bool overlap(const feosm_box *a, const feosm_box *b)
{
    bool all = true;
    for (int k = 0; k < 3; k++)
        all &= (a->low[k] <= b->high[k]) & (b->low[k] <= a->high[k]);
    return all;
}

/* Unit vectors whose product is p lie sqrt(2 - 2 p) apart. */
static inline bool directions_are_alike(const feosm_box *a, const feosm_box *b)
{
    double square = 0;
    for (int k = 3; k < 6; k++) {
        const double up = a->high[k] - b->low[k], down = b->high[k] - a->low[k];
        square += up > down ? up * up : down * down;
    }
    return square < 2 - 2 * ALIKE;
}

static void mark_leaf(const walk *w, size_t own, size_t other)
{
    const feosm_tree *tree = &w->all->tree;
    const feosm_face *faces = w->all->faces;
    for (feosm_index i = feosm_tree_first(tree, own); i < feosm_tree_first(tree, own + 1); i++) {
        if (w->crowded[i]) continue;
        const feosm_box box = feosm_face_box(w->all->mesh, &faces[i]);
        if (!overlap(&box, &tree->boxes[tree->n_leaves + other])) continue;
        for (feosm_index j = feosm_tree_first(tree, other);
             j < feosm_tree_first(tree, other + 1) && !w->crowded[i]; j++) {
            if (feosm_faces_alike(&faces[i], &faces[j])) continue;
            const feosm_box near = feosm_face_box(w->all->mesh, &faces[j]);
            w->crowded[i] = overlap(&box, &near);
        }
    }
}

/* Marks the faces in box `own` that those in box `other` crowd. */
static void mark(const walk *w, size_t own, size_t other)
{
    const feosm_tree *tree = &w->all->tree;
    const feosm_box *a = &tree->boxes[own], *b = &tree->boxes[other];
    if (!overlap(a, b) ||
        (w->shell[own] == w->shell[other] && w->shell[own] != MIXED && directions_are_alike(a, b)))
        return;
    if (own >= tree->n_leaves && other >= tree->n_leaves) {
        mark_leaf(w, own - tree->n_leaves, other - tree->n_leaves);
        return;
    }
    for (size_t child = 0; child < 2; child++) /* of the box that is nearer to the root */
        mark(w, own < other ? 2 * own + child : own, own < other ? other : 2 * other + child);
}

uint8_t *feosm_faces_mark_crowded(const feosm_faces *faces, feosm_error *err)
{
    const walk w = {faces, find_shells(faces, err), FEOSM_NEW(uint8_t, faces->count, err)};
    const size_t n_leaves = faces->tree.n_leaves;
    const size_t n_branches = n_leaves < MOST_BRANCHES ? n_leaves : MOST_BRANCHES;
    const feosm_ranks *ranks = feosm_mesh_ranks(faces->mesh);
    const size_t first = n_branches + (size_t)feosm_ranks_index(ranks);
    const size_t n_ranks = (size_t)feosm_ranks_count(ranks);
    if (w.shell && w.crowded) {
#pragma omp parallel for schedule(dynamic) if (faces->count > FEOSM_PARALLEL_WORK / 32)
        for (size_t branch = first; branch < 2 * n_branches; branch += n_ranks)
            mark(&w, branch, 1);
    }
    feosm_free(w.shell);
    return w.crowded;
}
