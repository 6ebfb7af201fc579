/* The elimination is Gauss's, on the pattern of a Cholesky factor, but for the pivots. Entries off
 * the diagonal are never positive and only grow in size. A pivot is not updated, which would
 * subtract, but summed from all that still conducts from its node: to ground, and to the nodes not
 * yet eliminated. */
#include "linalg/network.h"

#include "base/machine.h"
#include "linalg/cholesky/cholesky.h"

#include <math.h>
#include <string.h>

struct feosm_network {
    feosm_cholesky *cholesky; /* holds the pattern and L; NULL without nodes */
    feosm_factor sides[2];    /* L, and U transposed; their diagonals are the same */
    double *work;
};

/* Arrays of n, by place in the elimination order. */
typedef struct {
    const feosm_factor *sides;
    feosm_index *owner;  /* each column's supernode */
    double *to_ground;   /* conductance, directly and through the nodes eliminated */
    double *update;      /* one column */
    feosm_index *target; /* where the rows of one supernode are in another */
} elimination;

static bool joins_nodes(const feosm_branch *branch)
{
    return branch->b >= 0 && branch->a != branch->b && branch->rate[0] > 0;
}

static feosm_status build_pattern(feosm_index n_nodes, const feosm_branch *branches,
                                  size_t n_branches, feosm_matrix *pattern, feosm_error *err)
{
    if (n_branches > FEOSM_INDEX_MAX)
        return FEOSM_SYSTEM_FAILURE(err, "a network has more than 2^31 branches; use fewer "
                                         "subdomains or a coarser mesh");
    feosm_index *ends = FEOSM_NEW(feosm_index, 2 * n_branches, err);
    if (!ends) return err->status;
    feosm_cliques pairs = {.width = 2, .members = ends};
    for (size_t k = 0; k < n_branches; k++) {
        if (!joins_nodes(branches + k)) continue;
        ends[2 * (size_t)pairs.count] = branches[k].a;
        ends[2 * (size_t)pairs.count++ + 1] = branches[k].b;
    }
    feosm_matrix_pattern(n_nodes, &pairs, 1, pattern, err);
    feosm_free(ends);
    return err->status;
}

static double *find_entry(const elimination *e, int side, feosm_index row, feosm_index column)
{
    const feosm_supernode node = feosm_factor_supernode(&e->sides[side], e->owner[column]);
    feosm_index bounds[2] = {0, node.height};
    const feosm_matrix rows = {.n = 1, .start = bounds, .column = (feosm_index *)node.row};
    return node.value + (column - node.first) * node.height + feosm_matrix_find(&rows, 0, row);
}

/* A column of L holds the rates from its node, and one of U transposed those to it. */
static void enter_branches(const elimination *e, const feosm_branch *branches, size_t n_branches)
{
    feosm_index *place = e->target;
    for (feosm_index k = 0; k < e->sides->n; k++)
        place[e->sides->order[k]] = k;
    for (const feosm_branch *branch = branches; branch < branches + n_branches; branch++) {
        if (branch->b < 0) e->to_ground[place[branch->a]] += branch->rate[0];
        if (!joins_nodes(branch)) continue;
        feosm_index a = place[branch->a], b = place[branch->b];
        for (int side = 0; side < 2; side++)
            *find_entry(e, side, a > b ? a : b, a > b ? b : a) -= branch->rate[side ^ (a > b)];
    }
}

/* Subtracts from out[i], for each row i below j, the product of one side's row i and the other's
 * row j, over the first n_columns of a supernode. */
FEOSM_VECTORISED static void subtract_row_products(const feosm_supernode node[2], int side,
                                                   feosm_index j, feosm_index n_columns,
                                                   double *out)
{
    const size_t height = (size_t)node->height;
    const double *a = node[side].value, *x = node[!side].value + j;
    feosm_index k = 0;
    for (; k + 4 <= n_columns; k += 4, a += 4 * height, x += 4 * height)
#pragma omp simd
        for (size_t i = (size_t)j + 1; i < height; i++)
            out[i] -= a[i] * x[0] + a[height + i] * x[height] + a[2 * height + i] * x[2 * height] +
                      a[3 * height + i] * x[3 * height];
    for (; k < n_columns; k++, a += height, x += height)
#pragma omp simd
        for (size_t i = (size_t)j + 1; i < height; i++)
            out[i] -= a[i] * x[0];
}

static void eliminate_column(const elimination *e, const feosm_supernode node[2], feosm_index j)
{
    double *from = node[0].value + j * node->height, *to = node[1].value + j * node->height;
    subtract_row_products(node, 0, j, j, from);
    subtract_row_products(node, 1, j, j, to);
    double to_ground = e->to_ground[node->first + j], pivot = to_ground;
    for (feosm_index i = j + 1; i < node->height; i++)
        pivot -= from[i];
    /* Nothing conducts from the last node of a floating group, which is held at 0. */
    from[j] = to[j] = pivot > 0 ? sqrt(pivot) : HUGE_VAL;
    const double scale = 1 / from[j];
    for (feosm_index i = j + 1; i < node->height; i++) {
        from[i] *= scale;
        to[i] *= scale;
        e->to_ground[node->row[i]] -= to[i] * (to_ground * scale);
    }
}

/* Adds the branches that eliminating a supernode leaves between its neighbours. */
static void update_ancestors(const elimination *e, const feosm_supernode node[2], int side)
{
    feosm_supernode ancestor = *node;
    for (feosm_index j = node->width; j < node->height; j++) {
        if (node->row[j] >= ancestor.first + ancestor.width) {
            ancestor = feosm_factor_supernode(&e->sides[side], e->owner[node->row[j]]);
            for (feosm_index i = j, at = 0; i < node->height; i++) {
                while (ancestor.row[at] < node->row[i])
                    at++;
                e->target[i] = at;
            }
        }
        memset(e->update + j, 0, (size_t)(node->height - j) * sizeof *e->update);
        subtract_row_products(node, side, j, node->width, e->update);
        double *column = ancestor.value + e->target[j] * ancestor.height;
        for (feosm_index i = j + 1; i < node->height; i++)
            column[e->target[i]] += e->update[i];
    }
}

static feosm_status eliminate(feosm_network *network, const feosm_branch *branches,
                              size_t n_branches, feosm_error *err)
{
    feosm_factor *sides = network->sides;
    sides[1] = sides[0];
    sides[1].value = FEOSM_NEW(double, sides->value_start[sides->n_supernodes], err);
    elimination e = {.sides = sides, .owner = feosm_factor_owners(sides, err)};
    e.to_ground = FEOSM_NEW(double, sides->n, err);
    e.update = network->work = FEOSM_NEW(double, sides->n, err);
    e.target = FEOSM_NEW(feosm_index, sides->n, err);
    if (err->status) goto done;
    enter_branches(&e, branches, n_branches);
    for (feosm_index s = 0; s < sides->n_supernodes; s++) {
        const feosm_supernode node[2] = {feosm_factor_supernode(&sides[0], s),
                                         feosm_factor_supernode(&sides[1], s)};
        for (feosm_index j = 0; j < node->width; j++)
            eliminate_column(&e, node, j);
        update_ancestors(&e, node, 0);
        update_ancestors(&e, node, 1);
    }
done:
    feosm_free(e.target);
    feosm_free(e.to_ground);
    feosm_free(e.owner);
    return err->status;
}

feosm_status feosm_network_create(feosm_index n_nodes, const feosm_branch *branches,
                                  size_t n_branches, feosm_network **out, feosm_error *err)
{
    feosm_network *network = FEOSM_NEW(feosm_network, 1, err);
    feosm_matrix pattern = {0};
    if (network && n_nodes > 0 && !build_pattern(n_nodes, branches, n_branches, &pattern, err) &&
        !feosm_cholesky_create_blank(&pattern, &network->cholesky, network->sides, err))
        eliminate(network, branches, n_branches, err);
    feosm_matrix_release(&pattern);
    if (err->status) feosm_network_destroy(network);
    *out = err->status ? NULL : network;
    return err->status;
}

void feosm_network_destroy(feosm_network *network)
{
    if (!network) return;
    feosm_cholesky_destroy(network->cholesky);
    feosm_free(network->sides[1].value);
    feosm_free(network->work);
    feosm_free(network);
}

void feosm_network_solve(feosm_network *network, double *x)
{
    const feosm_factor *sides = network->sides;
    double *y = network->work;
    for (feosm_index k = 0; k < sides->n; k++)
        y[k] = x[sides->order[k]];
    for (feosm_index s = 0; s < sides->n_supernodes; s++) {
        const feosm_supernode node = feosm_factor_supernode(&sides[0], s);
        for (feosm_index j = 0; j < node.width; j++) {
            const double *from = node.value + j * node.height;
            const double own = y[node.first + j] /= from[j];
            for (feosm_index i = j + 1; i < node.height; i++)
                y[node.row[i]] -= from[i] * own;
        }
    }
    for (feosm_index s = sides->n_supernodes; s-- > 0;) {
        const feosm_supernode node = feosm_factor_supernode(&sides[1], s);
        for (feosm_index j = node.width; j-- > 0;) {
            const double *to = node.value + j * node.height;
            double sum = y[node.first + j];
            for (feosm_index i = j + 1; i < node.height; i++)
                sum -= to[i] * y[node.row[i]];
            x[sides->order[node.first + j]] = y[node.first + j] = sum / to[j];
        }
    }
}
