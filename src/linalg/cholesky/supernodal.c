/* A left-looking factorisation (Ng and Peyton). Each supernode collects the updates from its
 * descendants in a fixed order, so it does not matter which thread comes to it, or when. */
#include "linalg/cholesky/supernodal.h"

#include "base/machine.h"
#include "linalg/cholesky/block.h"
#include "linalg/cholesky/tasks.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <string.h>

enum { TILE = 8, TASK_SUPERNODES = 2000 };

/* A descendant's rows, from this one on, begin among the columns of the supernode it updates. */
typedef struct {
    feosm_index supernode, row;
} update;

typedef struct {
    const feosm_factor *factor;
    const feosm_matrix *matrix;
    feosm_index *place;        /* [n] of each of the matrix's rows in the order */
    feosm_index *parent;       /* by supernode; -1 for a root */
    atomic_int *waiting;       /* by supernode: children not yet factored */
    feosm_index *update_start; /* [n_supernodes + 2] */
    update *updates;
    feosm_index tallest;
    feosm_index *workspace[FEOSM_MAX_THREADS]; /* each [n + tallest], allocated on first use */
    atomic_bool failed;
    feosm_error *err;
} factoring;

/* Advances each supernode's cursor past its updates, and records them if there is a place to. */
static void scan_updates(const factoring *f, const feosm_index *owner, feosm_index *cursor)
{
    for (feosm_index s = 0; s < f->factor->n_supernodes; s++) {
        const feosm_supernode node = feosm_factor_supernode(f->factor, s);
        for (feosm_index i = node.width, end = 0; i < node.height; i++) {
            if (node.row[i] < end) continue;
            const feosm_index ancestor = owner[node.row[i]];
            end = f->factor->column_start[ancestor + 1];
            if (f->updates) f->updates[cursor[ancestor]] = (update){s, i};
            cursor[ancestor]++;
        }
    }
}

static feosm_status plan(factoring *f, feosm_error *err)
{
    const feosm_factor *factor = f->factor;
    const feosm_index count = factor->n_supernodes;
    feosm_index *owner = f->place = feosm_factor_owners(factor, err);
    f->parent = FEOSM_NEW(feosm_index, count, err);
    f->waiting = FEOSM_NEW(atomic_int, count, err);
    f->update_start = FEOSM_NEW(feosm_index, (size_t)count + 2, err);
    if (!owner || !f->parent || !f->waiting || !f->update_start) return FEOSM_ERROR_SYSTEM;
    scan_updates(f, owner, f->update_start + 2);
    for (feosm_index s = 0; s < count; s++) {
        const feosm_supernode node = feosm_factor_supernode(factor, s);
        f->parent[s] = node.height > node.width ? owner[node.row[node.width]] : -1;
        if (f->parent[s] >= 0) f->waiting[f->parent[s]]++;
        if (node.height > f->tallest) f->tallest = node.height;
        f->update_start[s + 2] += f->update_start[s + 1];
    }
    f->updates = FEOSM_NEW(update, f->update_start[count + 1], err);
    if (!f->updates) return FEOSM_ERROR_SYSTEM;
    scan_updates(f, owner, f->update_start + 1);
    for (feosm_index k = 0; k < factor->n; k++)
        f->place[factor->order[k]] = k;
    return FEOSM_OK;
}

/* Half a column of a tile, at any address. */
typedef double lanes __attribute__((vector_size(TILE / 2 * sizeof(double)), aligned(8), may_alias));

/* The products of the TILE rows from i with the rows j[], over a supernode's first `depth` columns.
 * The tile stays in registers. */
FEOSM_BLOCK_KERNEL multiply_tile(const feosm_supernode *node, int depth, int i, const int *j,
                                 lanes tile[FEOSM_PANEL][2])
{
    const double *column = node->value;
    for (int c = 0; c < FEOSM_PANEL; c++)
        tile[c][0] = tile[c][1] = (lanes){0};
    for (int k = 0; k < depth; k++, column += node->height) {
        const lanes *rows = (const lanes *)(column + i);
        for (int c = 0; c < FEOSM_PANEL; c++) {
            tile[c][0] += rows[0] * column[j[c]];
            tile[c][1] += rows[1] * column[j[c]];
        }
    }
}

/* Subtracts the products of all rows from `first` on with the n_columns rows from `first`, over the
 * first `depth` columns of `from`. Its row i is the row target[i] of `to`. Some products land above
 * the diagonal, where nothing is read. */
FEOSM_BLOCK_KERNEL subtract_panel(const feosm_supernode *from, int depth, int first, int n_columns,
                                  const feosm_index *target, const feosm_supernode *to)
{
    int j[FEOSM_PANEL];
    double *out[FEOSM_PANEL];
    for (int c = 0; c < FEOSM_PANEL; c++) {
        j[c] = first + (c < n_columns ? c : 0);
        out[c] = to->value + target[j[c]] * to->height;
    }
    for (int next = first; next < from->height; next += TILE) {
        const int i = next + TILE <= from->height ? next : from->height - TILE;
        lanes tile[FEOSM_PANEL][2];
        multiply_tile(from, depth, i, j, tile);
        if (i == next && target[i + TILE - 1] - target[i] == TILE - 1) {
            for (int c = 0; c < n_columns; c++)
                for (int half = 0; half < 2; half++)
                    ((lanes *)(out[c] + target[i]))[half] -= tile[c][half];
            continue;
        }
        for (int c = 0; c < n_columns; c++)
            for (int r = next - i; r < TILE; r++)
                out[c][target[i + r]] -= ((const double *)tile[c])[r];
    }
}

/* Likewise for the rows [first, end), in a supernode of any height. */
FEOSM_VECTORISED static void subtract_products(const feosm_supernode *from, int depth, int first,
                                               int end, const feosm_index *target,
                                               const feosm_supernode *to)
{
    const int height = from->height;
    if (height >= TILE) {
        for (int j = first; j < end; j += FEOSM_PANEL)
            subtract_panel(from, depth, j, end - j < FEOSM_PANEL ? end - j : FEOSM_PANEL, target,
                           to);
        return;
    }
    for (int j = first; j < end; j++)
        for (int i = j; i < height; i++)
            for (int k = 0; k < depth; k++)
                to->value[target[j] * to->height + target[i]] -=
                    from->value[k * height + i] * from->value[k * height + j];
}

/* Factors a supernode that has all its updates. target[height] is workspace. */
FEOSM_VECTORISED static bool eliminate(const feosm_supernode *node, feosm_index *target)
{
    const int height = node->height;
    for (int i = 0; i < height; i++)
        target[i] = i;
    for (int first = 0; first < node->width; first += FEOSM_PANEL) {
        const int end = first + FEOSM_PANEL < node->width ? first + FEOSM_PANEL : node->width;
        if (first > 0) subtract_products(node, first, first, end, target, node);
        for (int j = first; j < end; j++) {
            double *column = node->value + j * height;
            const double *panel = node->value + first * height + j;
            feosm_block_subtract(panel, (size_t)height, height - j, j - first, panel,
                                 (size_t)height, column + j);
            if (!(column[j] > 0) || isinf(column[j])) return false;
            column[j] = sqrt(column[j]);
            const double scale = 1 / column[j];
            for (int i = j + 1; i < height; i++)
                column[i] *= scale;
        }
    }
    return true;
}

/* position[] gives the place of each of the supernode's rows in it. */
static void copy_columns(const factoring *f, const feosm_supernode *node,
                         const feosm_index *position)
{
    const feosm_matrix *a = f->matrix;
    memset(node->value, 0, (size_t)node->width * (size_t)node->height * sizeof(double));
    for (feosm_index j = 0; j < node->width; j++) {
        const feosm_index row = f->factor->order[node->first + j];
        double *column = node->value + j * node->height;
        for (feosm_index k = a->start[row]; k < a->start[row + 1]; k++) {
            const feosm_index i = f->place[a->column[k]];
            if (i >= node->first + j) column[position[i]] = a->value[k];
        }
    }
}

static bool factor_supernode(const factoring *f, feosm_index s, feosm_index *workspace)
{
    const feosm_supernode node = feosm_factor_supernode(f->factor, s);
    feosm_index *position = workspace, *target = workspace + f->factor->n;
    for (feosm_index i = 0; i < node.height; i++)
        position[node.row[i]] = i;
    copy_columns(f, &node, position);
    for (feosm_index u = f->update_start[s]; u < f->update_start[s + 1]; u++) {
        const feosm_supernode from = feosm_factor_supernode(f->factor, f->updates[u].supernode);
        feosm_index first = f->updates[u].row, end = first;
        for (feosm_index i = first; i < from.height; i++) {
            target[i] = position[from.row[i]];
            end += target[i] < node.width;
        }
        subtract_products(&from, from.width, first, end, target, &node);
    }
    return eliminate(&node, target);
}

/* Climbs from each leaf in a range for as long as it has factored a supernode's last child. */
static void factor_from_leaves(factoring *f, feosm_index first, feosm_index end)
{
    feosm_index **workspace = &f->workspace[feosm_thread_index()];
    if (!*workspace)
        *workspace = FEOSM_NEW(feosm_index, (size_t)f->factor->n + (size_t)f->tallest, f->err);
    for (feosm_index leaf = first; *workspace && leaf < end && !f->failed; leaf++) {
        if (f->update_start[leaf] < f->update_start[leaf + 1]) continue;
        feosm_index s = leaf;
        do {
            if (!factor_supernode(f, s, *workspace)) f->failed = true;
            s = f->parent[s];
        } while (s >= 0 && !f->failed && --f->waiting[s] == 0);
    }
}

static void factor_in_tasks(void *context)
{
    factoring *f = context;
    const int64_t count = f->factor->n_supernodes;
    const int64_t wanted = count / TASK_SUPERNODES + 1, most = 16 * omp_get_num_threads();
    const int64_t n_tasks = wanted < most ? wanted : most;
#pragma omp taskloop grainsize(1)
    for (int64_t t = 0; t < n_tasks; t++)
        factor_from_leaves(f, (feosm_index)(count * t / n_tasks),
                           (feosm_index)(count * (t + 1) / n_tasks));
}

feosm_status feosm_supernodal_factor(const feosm_factor *factor, const feosm_matrix *matrix,
                                     bool *definite, feosm_error *err)
{
    factoring f = {.factor = factor, .matrix = matrix, .err = err};
    if (!plan(&f, err)) feosm_tasks_run(factor_in_tasks, &f, factor->n);
    *definite = !err->status && !f.failed;
    for (int t = 0; t < FEOSM_MAX_THREADS; t++)
        feosm_free(f.workspace[t]);
    feosm_free(f.updates);
    feosm_free(f.update_start);
    feosm_free((const void *)f.waiting);
    feosm_free(f.parent);
    feosm_free(f.place);
    return err->status;
}
