#include "linalg/frontal/tree.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* A subtree is a branch if it has one in SHARES of the columns, or at most FEWEST_COLUMNS. */
enum { SHARES = 24, FEWEST_COLUMNS = 4000 };

static feosm_status link_fronts(feosm_front_tree *tree, const feosm_index *ends, feosm_error *err)
{
    for (feosm_index k = 0; k < tree->n; k++)
        tree->n_fronts += ends[k] > 0;
    feosm_front *fronts = tree->fronts = FEOSM_NEW(feosm_front, tree->n_fronts, err);
    for (feosm_index k = 0, s = 0, first = 0; fronts && k < tree->n; k++) {
        if (ends[k] == 0) continue;
        feosm_index lowest = s;
        for (feosm_index child = 1; child < ends[k]; child++) {
            fronts[lowest - 1].parent = s;
            lowest = fronts[lowest - 1].lowest;
        }
        fronts[s++] =
            (feosm_front){.first = first, .width = k + 1 - first, .parent = -1, .lowest = lowest};
        first = k + 1;
    }
    return err->status;
}

static bool is_small(const feosm_front_tree *tree, feosm_index s)
{
    const feosm_front *front = &tree->fronts[s];
    feosm_index columns = front->first + front->width - tree->fronts[front->lowest].first;
    return columns <= FEWEST_COLUMNS || columns <= tree->n / SHARES;
}

static feosm_status cut_branches(feosm_front_tree *tree, feosm_error *err)
{
    feosm_front *fronts = tree->fronts;
    for (feosm_index s = 0; s < tree->n_fronts; s++) {
        fronts[s].branch = tree->n_branches;
        tree->n_branches += fronts[s].parent < 0 || !is_small(tree, fronts[s].parent);
    }
    tree->branches = FEOSM_NEW(feosm_branch, tree->n_branches, err);
    if (!tree->branches) tree->n_branches = 0;
    for (feosm_index s = 0; tree->branches && s < tree->n_fronts; s++) {
        feosm_index b = fronts[s].branch, parent = fronts[s].parent;
        tree->branches[b].root = s;
        if (b + 1 < tree->n_branches) tree->branches[b + 1].first = s + 1;
        if (parent >= 0 && fronts[parent].branch != b)
            tree->branches[fronts[parent].branch].n_children++;
    }
    return err->status;
}

typedef struct {
    const feosm_matrix *pattern;
    const feosm_index *column;                 /* by row of the matrix: the inverse of the order */
    feosm_index *workspace[FEOSM_MAX_THREADS]; /* each [3 n], allocated on first use */
    feosm_error *err;
} analysis;

/* Lists the columns after a front's that its own rows of the matrix touch, in no order. seen[k]
 * holds -1 - s once front s has met column k. */
static int list_neighbours(const analysis *a, const feosm_front_tree *tree, feosm_index s,
                           feosm_index *seen, feosm_index *found)
{
    const feosm_index *start = a->pattern->start, *neighbour = a->pattern->column;
    const feosm_index end = tree->fronts[s].first + tree->fronts[s].width;
    int count = 0;
    for (feosm_index j = tree->fronts[s].first; j < end; j++) {
        __builtin_prefetch(&start[feosm_front_row_ahead(tree, j, 2)]);
        __builtin_prefetch(&neighbour[start[feosm_front_row_ahead(tree, j, 1)]]);
        for (feosm_index k = start[tree->order[j]], last = start[tree->order[j] + 1]; k < last;
             k++) {
            feosm_index column = a->column[neighbour[k]];
            found[count] = column;
            count += (column >= end) & (seen[column] != -1 - s);
            seen[column] = -1 - s;
        }
    }
    return count;
}

/* Unites two rising lists, leaving out of the second what lies before `least`. */
static int unite(const feosm_index *a, int n_a, const feosm_index *b, int n_b, feosm_index least,
                 feosm_index *both)
{
    int i = 0, j = 0, count = 0;
    while (j < n_b && b[j] < least)
        j++;
    while (i < n_a && j < n_b) {
        feosm_index x = a[i], y = b[j];
        both[count++] = x < y ? x : y;
        i += x <= y;
        j += y <= x;
    }
    while (i < n_a)
        both[count++] = a[i++];
    while (j < n_b)
        both[count++] = b[j++];
    return count;
}

/* Finds a front's later rows, as columns of the factor, and sets its height. */
static const feosm_index *find_rows(const analysis *a, const feosm_front_tree *tree, feosm_index s,
                                    feosm_index *workspace)
{
    feosm_front *front = &tree->fronts[s];
    feosm_index *rows = workspace + tree->n, *spare = rows + tree->n + FEOSM_SORT_ROOM;
    int count = list_neighbours(a, tree, s, workspace, spare);
    feosm_indices_sort(spare, count, rows);
    for (feosm_index c = s; (c = feosm_front_child(tree, s, c)) >= 0;) {
        const feosm_front *child = &tree->fronts[c];
        feosm_index *both = spare;
        count = unite(rows, count, feosm_front_rows(tree, child), child->height - child->width,
                      front->first + front->width, both);
        spare = rows;
        rows = both;
    }
    front->height = front->width + count;
    return rows;
}

/* Turns the rows of a front's children, and its entries of the matrix, into places in it. */
static void find_places(const analysis *a, const feosm_front_tree *tree, feosm_index s,
                        feosm_index *place)
{
    const feosm_front *front = &tree->fronts[s];
    const feosm_index *start = a->pattern->start, *own = feosm_front_rows(tree, front);
    for (feosm_index i = 0; i < front->width; i++)
        place[front->first + i] = i;
    for (feosm_index i = front->width; i < front->height; i++)
        place[own[i - front->width]] = i;
    for (feosm_index c = s; (c = feosm_front_child(tree, s, c)) >= 0;) {
        feosm_index *rows = feosm_front_rows(tree, &tree->fronts[c]);
        for (feosm_index i = tree->fronts[c].height - tree->fronts[c].width; i-- > 0;)
            rows[i] = place[rows[i]];
    }
    for (feosm_index j = front->first; j < front->first + front->width; j++)
        for (feosm_index k = start[tree->order[j]], last = start[tree->order[j] + 1]; k < last;
             k++) {
            feosm_index column = a->column[a->pattern->column[k]];
            tree->slot[k] = (uint16_t)(place[column] | (column < j ? FEOSM_NO_SLOT : 0));
        }
}

static void place_vectors(const feosm_front_tree *tree, feosm_branch *branch)
{
    for (feosm_index s = branch->root; s >= branch->first; s--) {
        feosm_front *front = &tree->fronts[s];
        const feosm_front *parent = s < branch->root ? &tree->fronts[front->parent] : NULL;
        front->vector = parent ? parent->vector + FEOSM_TILE * feosm_front_tiles(parent) : 0;
        size_t end = (size_t)front->vector + (size_t)(FEOSM_TILE * feosm_front_tiles(front));
        if (end > branch->n_vectors) branch->n_vectors = end;
    }
}

static bool analyse_branch(const feosm_front_tree *tree, feosm_branch *branch, void *context)
{
    analysis *a = context;
    feosm_index **workspace = &a->workspace[feosm_thread_index()];
    if (!*workspace)
        *workspace = FEOSM_NEW(feosm_index, 3 * ((size_t)tree->n + FEOSM_SORT_ROOM), a->err);
    size_t used = 0, capacity = 0, usual = 24 * (size_t)(branch->root + 1 - branch->first);
    if (!*workspace || feosm_reserve(&branch->rows, &capacity, usual, sizeof *branch->rows, a->err))
        return false;
    for (feosm_index s = branch->first; s <= branch->root; s++) {
        feosm_front *front = &tree->fronts[s];
        const feosm_index *rows = find_rows(a, tree, s, *workspace);
        size_t count = (size_t)(front->height - front->width);
        if (front->height >= FEOSM_NO_SLOT || used + count > FEOSM_INDEX_MAX ||
            feosm_reserve(&branch->rows, &capacity, used + count, sizeof *rows, a->err))
            return false;
        memcpy(branch->rows + used, rows, count * sizeof *rows);
        front->rows = (feosm_index)used;
        used += count;
        find_places(a, tree, s, *workspace);
    }
    place_vectors(tree, branch);
    return true;
}

static double count_operations(const feosm_front_tree *tree)
{
    double sum = 0;
    for (const feosm_front *f = tree->fronts; f < tree->fronts + tree->n_fronts; f++) {
        double all = f->height, left = f->height - f->width;
        sum += (all * all * all - left * left * left) / 3;
    }
    return sum;
}

feosm_status feosm_front_tree_create(const feosm_matrix *pattern, const feosm_index *order,
                                     const feosm_index *ends, feosm_front_tree *tree,
                                     feosm_error *err)
{
    *tree = (feosm_front_tree){.n = pattern->n};
    tree->order = feosm_duplicate(order, (size_t)tree->n, sizeof *order, err);
    tree->slot = FEOSM_NEW(uint16_t, pattern->start[tree->n], err);
    feosm_index *column = FEOSM_NEW(feosm_index, tree->n, err);
    analysis a = {.pattern = pattern, .column = column, .err = err};
    if (!err->status && !link_fronts(tree, ends, err) && !cut_branches(tree, err)) {
        for (feosm_index k = 0; k < tree->n; k++)
            column[order[k]] = k;
        bool fits = feosm_front_tree_climb(tree, analyse_branch, &a);
        tree->operations = fits ? count_operations(tree) : INFINITY;
    }
    for (int t = 0; t < FEOSM_MAX_THREADS; t++)
        feosm_free(a.workspace[t]);
    feosm_free(column);
    return err->status;
}

void feosm_front_tree_release(feosm_front_tree *tree)
{
    for (feosm_index b = 0; b < tree->n_branches; b++) {
        feosm_free(tree->branches[b].rows);
        feosm_free(tree->branches[b].values);
        feosm_free(tree->branches[b].vectors);
    }
    feosm_free(tree->branches);
    feosm_free(tree->fronts);
    feosm_free(tree->slot);
    feosm_free(tree->order);
    *tree = (feosm_front_tree){0};
}
