#include "linalg/cholesky/triangular.h"

#include "base/machine.h"
#include "linalg/cholesky/block.h"

#include <string.h>

enum {
    SHARES = 24,             /* no subtree holds more than one in so many of the entries */
    THREADED_SIZE = 1 << 18, /* entries below which a factor is not split */
    STACK_ROWS = 512         /* rows that are gathered at a time */
};

/* In values: how far ahead a solve asks for the factor, and for how much at a time. */
enum { AHEAD = 768, MOST_PREFETCHED = 1024, CACHE_LINE = 8 };

/* The supernodes [first, root] of the elimination tree, which depend on no others. What they
 * subtract from the root's ancestors waits at work[spill], in the order of the root's rows. */
typedef struct {
    feosm_index first, root, spill;
} subtree;

struct feosm_triangular {
    feosm_index n_subtrees, n_spilled;
    subtree *subtrees;   /* in rising order; supernodes in none of them form the trunk */
    feosm_index *target; /* the factor's rows, with those beyond a subtree sent to its spill */
    double *work;        /* [n + n_spilled] */
};

feosm_index *feosm_factor_owners(const feosm_factor *factor, feosm_error *err)
{
    feosm_index *owner = FEOSM_NEW(feosm_index, factor->n, err);
    for (feosm_index s = 0; owner && s < factor->n_supernodes; s++)
        for (feosm_index j = factor->column_start[s]; j < factor->column_start[s + 1]; j++)
            owner[j] = s;
    return owner;
}

/* Lists the largest subtrees within the size limit. lowest[s] is s's first descendant. */
static feosm_status find_subtrees(feosm_triangular *plan, const feosm_factor *factor,
                                  const feosm_index *owner, feosm_index *lowest, feosm_error *err)
{
    const feosm_index *size = factor->value_start, limit = size[factor->n_supernodes] / SHARES;
    size_t capacity = 0;
    for (feosm_index s = 0; s < factor->n_supernodes; s++) {
        const feosm_supernode node = feosm_factor_supernode(factor, s);
        if (lowest[s] > s) lowest[s] = s;
        if (node.height > node.width) {
            feosm_index parent = owner[node.row[node.width]];
            if (lowest[s] < lowest[parent]) lowest[parent] = lowest[s];
        }
        if (size[s + 1] - size[lowest[s]] > limit) continue;
        while (plan->n_subtrees > 0 && plan->subtrees[plan->n_subtrees - 1].root >= lowest[s])
            plan->n_subtrees--;
        if (feosm_reserve(&plan->subtrees, &capacity, (size_t)plan->n_subtrees + 1, sizeof(subtree),
                          err))
            break;
        plan->subtrees[plan->n_subtrees++] = (subtree){lowest[s], s, 0};
    }
    return err->status;
}

/* Every row beyond a subtree is among its root's rows. place[n] is workspace. */
static void assign_spills(feosm_triangular *plan, const feosm_factor *factor, feosm_index *place)
{
    for (feosm_index t = 0; t < plan->n_subtrees; t++) {
        subtree *tree = plan->subtrees + t;
        const feosm_supernode root = feosm_factor_supernode(factor, tree->root);
        tree->spill = factor->n + plan->n_spilled;
        for (feosm_index i = root.width; i < root.height; i++)
            place[root.row[i]] = factor->n + plan->n_spilled++;
        for (feosm_index k = factor->row_start[tree->first]; k < factor->row_start[tree->root + 1];
             k++)
            plan->target[k] =
                factor->row[k] < root.first + root.width ? factor->row[k] : place[factor->row[k]];
    }
}

static feosm_status split_tree(feosm_triangular *plan, const feosm_factor *factor, feosm_error *err)
{
    feosm_index *owner = feosm_factor_owners(factor, err);
    feosm_index *lowest = feosm_indices_create((size_t)factor->n_supernodes, FEOSM_INDEX_MAX, err);
    plan->target = FEOSM_NEW(feosm_index, factor->row_start[factor->n_supernodes], err);
    if (!err->status && !find_subtrees(plan, factor, owner, lowest, err))
        assign_spills(plan, factor, owner);
    feosm_free(lowest);
    feosm_free(owner);
    return err->status;
}

feosm_status feosm_triangular_create(const feosm_factor *factor, feosm_triangular **out,
                                     feosm_error *err)
{
    feosm_triangular *plan = FEOSM_NEW(feosm_triangular, 1, err);
    *out = NULL;
    if (!plan) return err->status;
    if (factor->value_start[factor->n_supernodes] >= THREADED_SIZE) split_tree(plan, factor, err);
    plan->work = FEOSM_NEW(double, (size_t)factor->n + (size_t)plan->n_spilled, err);
    if (err->status)
        feosm_triangular_destroy(plan);
    else
        *out = plan;
    return err->status;
}

void feosm_triangular_destroy(feosm_triangular *plan)
{
    if (!plan) return;
    feosm_free(plan->subtrees);
    feosm_free(plan->target);
    feosm_free(plan->work);
    feosm_free(plan);
}

static inline feosm_index lesser(feosm_index a, feosm_index b)
{
    return a < b ? a : b;
}

/* Asks for values before they are needed. The processor does not foresee short strided reads. */
static inline void prefetch(const feosm_factor *factor, int64_t first, int64_t count)
{
    if (count > MOST_PREFETCHED) count = MOST_PREFETCHED;
    if (first < 0 || first + count > factor->value_start[factor->n_supernodes]) return;
    for (int64_t k = first; k < first + count; k += CACHE_LINE)
        __builtin_prefetch(factor->value + k, 0, 2);
}

/* Solves with L for the supernodes [first, end). */
FEOSM_VECTORISED static void forward(const feosm_factor *factor, feosm_index first, feosm_index end,
                                     double *work)
{
    for (feosm_index s = first; s < end; s++) {
        const feosm_supernode node = feosm_factor_supernode(factor, s);
        const size_t stride = (size_t)node.height;
        double *x = work + node.first, y[STACK_ROWS];
        prefetch(factor, (int64_t)factor->value_start[s] + AHEAD, node.width * node.height);
        for (feosm_index j = 0; j < node.width; j += FEOSM_PANEL) {
            const feosm_index stop = lesser(j + FEOSM_PANEL, node.width);
            for (feosm_index c = j; c < stop; c++) {
                for (feosm_index k = j; k < c; k++)
                    x[c] -= node.value[k * stride + c] * x[k];
                x[c] *= 1 / node.value[c * stride + c];
            }
            feosm_block_subtract(node.value + j * stride + stop, stride, node.width - stop,
                                 stop - j, x + j, 1, x + stop);
        }
        for (feosm_index i = node.width; i < node.height; i += STACK_ROWS) {
            const feosm_index m = lesser(STACK_ROWS, node.height - i);
            for (feosm_index k = 0; k < m; k++)
                y[k] = work[node.row[i + k]];
            feosm_block_subtract(node.value + i, stride, m, node.width, x, 1, y);
            for (feosm_index k = 0; k < m; k++)
                work[node.row[i + k]] = y[k];
        }
    }
}

/* Solves with L' for the supernodes [first, end). */
FEOSM_VECTORISED static void backward(const feosm_factor *factor, feosm_index first,
                                      feosm_index end, double *work)
{
    for (feosm_index s = end - 1; s >= first; s--) {
        const feosm_supernode node = feosm_factor_supernode(factor, s);
        const size_t stride = (size_t)node.height;
        double *x = work + node.first, y[STACK_ROWS];
        prefetch(factor, factor->value_start[s] - AHEAD, node.width * node.height);
        for (feosm_index i = node.width; i < node.height; i += STACK_ROWS) {
            const feosm_index m = lesser(STACK_ROWS, node.height - i);
            for (feosm_index k = 0; k < m; k++)
                y[k] = work[node.row[i + k]];
            feosm_block_subtract_transposed(node.value + i, stride, m, node.width, y, x);
        }
        for (feosm_index j = (node.width - 1) / FEOSM_PANEL * FEOSM_PANEL; j >= 0;
             j -= FEOSM_PANEL) {
            const feosm_index stop = lesser(j + FEOSM_PANEL, node.width);
            feosm_block_subtract_transposed(node.value + j * stride + stop, stride,
                                            node.width - stop, stop - j, x + stop, x + j);
            for (feosm_index c = stop - 1; c >= j; c--) {
                for (feosm_index k = c + 1; k < stop; k++)
                    x[c] -= node.value[c * stride + k] * x[k];
                x[c] *= 1 / node.value[c * stride + c];
            }
        }
    }
}

/* Adds the subtrees' spills in a fixed order, and solves both ways in the gaps between them. */
static void solve_trunk(const feosm_triangular *plan, const feosm_factor *factor)
{
    feosm_index first = 0, end = factor->n_supernodes;
    for (feosm_index t = 0; t < plan->n_subtrees; t++) {
        const subtree *tree = plan->subtrees + t;
        const feosm_supernode root = feosm_factor_supernode(factor, tree->root);
        forward(factor, first, tree->first, plan->work);
        for (feosm_index i = root.width; i < root.height; i++)
            plan->work[root.row[i]] += plan->work[tree->spill + i - root.width];
        first = tree->root + 1;
    }
    forward(factor, first, end, plan->work);
    for (feosm_index t = plan->n_subtrees - 1; t >= 0; t--) {
        backward(factor, plan->subtrees[t].root + 1, end, plan->work);
        end = plan->subtrees[t].first;
    }
    backward(factor, 0, end, plan->work);
}

static void solve_in_threads(const feosm_triangular *plan, const feosm_factor *factor, double *x)
{
    feosm_factor spilling = *factor;
    spilling.row = plan->target;
    memset(plan->work + factor->n, 0, (size_t)plan->n_spilled * sizeof *plan->work);
#pragma omp parallel
    {
#pragma omp for
        for (feosm_index i = 0; i < factor->n; i++)
            plan->work[i] = x[factor->order[i]];
#pragma omp for schedule(dynamic)
        for (feosm_index t = 0; t < plan->n_subtrees; t++)
            forward(&spilling, plan->subtrees[t].first, plan->subtrees[t].root + 1, plan->work);
#pragma omp single
        solve_trunk(plan, factor);
#pragma omp for schedule(dynamic)
        for (feosm_index t = plan->n_subtrees - 1; t >= 0; t--)
            backward(factor, plan->subtrees[t].first, plan->subtrees[t].root + 1, plan->work);
#pragma omp for nowait
        for (feosm_index i = 0; i < factor->n; i++)
            x[factor->order[i]] = plan->work[i];
    }
}

void feosm_triangular_solve(feosm_triangular *plan, const feosm_factor *factor, double *x)
{
    if (plan->n_subtrees > 0) {
        solve_in_threads(plan, factor, x);
        return;
    }
    for (feosm_index i = 0; i < factor->n; i++)
        plan->work[i] = x[factor->order[i]];
    solve_trunk(plan, factor);
    for (feosm_index i = 0; i < factor->n; i++)
        x[factor->order[i]] = plan->work[i];
}
