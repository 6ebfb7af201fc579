/* The elimination is Cholesky's, but for the pivots. Entries off the diagonal are never positive
 * and only grow in size. A pivot is not updated, which would subtract, but summed from all that
 * still conducts from its node: to ground, and to the nodes not yet eliminated. */
#include "linalg/network.h"

#include "base/machine.h"
#include "linalg/block.h"
#include "linalg/cholesky.h"

#include <math.h>
#include <string.h>

struct feosm_network {
    feosm_cholesky *cholesky; /* NULL without nodes */
};

/* Arrays of n, by place in the elimination order. */
typedef struct {
    feosm_factor factor;
    feosm_index *owner;  /* each column's supernode */
    double *to_ground;   /* conductance, directly and through the nodes eliminated */
    double *update;      /* one column */
    feosm_index *target; /* where the rows of one supernode are in another */
} elimination;

static bool joins_nodes(const feosm_branch *branch)
{
    return branch->b >= 0 && branch->a != branch->b && branch->conductance > 0;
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

static double *find_entry(const elimination *e, feosm_index row, feosm_index column)
{
    const feosm_supernode node = feosm_factor_supernode(&e->factor, e->owner[column]);
    feosm_index bounds[2] = {0, node.height};
    const feosm_matrix rows = {.n = 1, .start = bounds, .column = (feosm_index *)node.row};
    return node.value + (column - node.first) * node.height + feosm_matrix_find(&rows, 0, row);
}

static void enter_branches(const elimination *e, const feosm_branch *branches, size_t n_branches)
{
    feosm_index *place = e->target;
    for (feosm_index k = 0; k < e->factor.n; k++)
        place[e->factor.order[k]] = k;
    for (const feosm_branch *branch = branches; branch < branches + n_branches; branch++) {
        if (branch->b < 0) e->to_ground[place[branch->a]] += branch->conductance;
        if (!joins_nodes(branch)) continue;
        feosm_index a = place[branch->a], b = place[branch->b];
        *find_entry(e, a > b ? a : b, a > b ? b : a) -= branch->conductance;
    }
}

/* Subtracts from out[i], for each row i below j, the product of rows i and j over the first
 * n_columns of a supernode. */
FEOSM_VECTORISED static void subtract_row_products(const feosm_supernode *node, feosm_index j,
                                                   feosm_index n_columns, double *out)
{
    feosm_block_subtract(node->value + j + 1, (size_t)node->height, node->height - j - 1, n_columns,
                         node->value + j, (size_t)node->height, out + j + 1);
}

static void eliminate_column(const elimination *e, const feosm_supernode *node, feosm_index j)
{
    double *column = node->value + j * node->height;
    subtract_row_products(node, j, j, column);
    double to_ground = e->to_ground[node->first + j], pivot = to_ground;
    for (feosm_index i = j + 1; i < node->height; i++)
        pivot -= column[i];
    /* Nothing conducts from the last node of a floating group, which is held at 0. */
    column[j] = pivot > 0 ? sqrt(pivot) : HUGE_VAL;
    const double scale = 1 / column[j];
    for (feosm_index i = j + 1; i < node->height; i++) {
        column[i] *= scale;
        e->to_ground[node->row[i]] -= column[i] * (to_ground * scale);
    }
}

/* Adds the branches that eliminating a supernode leaves between its neighbours. */
static void update_ancestors(const elimination *e, const feosm_supernode *node)
{
    feosm_supernode ancestor = *node;
    for (feosm_index j = node->width; j < node->height; j++) {
        if (node->row[j] >= ancestor.first + ancestor.width) {
            ancestor = feosm_factor_supernode(&e->factor, e->owner[node->row[j]]);
            for (feosm_index i = j, at = 0; i < node->height; i++) {
                while (ancestor.row[at] < node->row[i])
                    at++;
                e->target[i] = at;
            }
        }
        memset(e->update + j, 0, (size_t)(node->height - j) * sizeof *e->update);
        subtract_row_products(node, j, node->width, e->update);
        double *column = ancestor.value + e->target[j] * ancestor.height;
        for (feosm_index i = j + 1; i < node->height; i++)
            column[e->target[i]] += e->update[i];
    }
}

static feosm_status eliminate(const feosm_factor *factor, const feosm_branch *branches,
                              size_t n_branches, feosm_error *err)
{
    elimination e = {.factor = *factor, .owner = feosm_factor_owners(factor, err)};
    e.to_ground = FEOSM_NEW(double, factor->n, err);
    e.update = FEOSM_NEW(double, factor->n, err);
    e.target = FEOSM_NEW(feosm_index, factor->n, err);
    if (err->status) goto done;
    enter_branches(&e, branches, n_branches);
    for (feosm_index s = 0; s < factor->n_supernodes; s++) {
        const feosm_supernode node = feosm_factor_supernode(factor, s);
        for (feosm_index j = 0; j < node.width; j++)
            eliminate_column(&e, &node, j);
        update_ancestors(&e, &node);
    }
done:
    feosm_free(e.target);
    feosm_free(e.update);
    feosm_free(e.to_ground);
    feosm_free(e.owner);
    return err->status;
}

feosm_status feosm_network_create(feosm_index n_nodes, const feosm_branch *branches,
                                  size_t n_branches, feosm_network **out, feosm_error *err)
{
    feosm_network *network = FEOSM_NEW(feosm_network, 1, err);
    feosm_matrix pattern = {0};
    feosm_factor factor;
    if (network && n_nodes > 0 && !build_pattern(n_nodes, branches, n_branches, &pattern, err) &&
        !feosm_cholesky_create_blank(&pattern, &network->cholesky, &factor, err))
        eliminate(&factor, branches, n_branches, err);
    feosm_matrix_release(&pattern);
    if (err->status) feosm_network_destroy(network);
    *out = err->status ? NULL : network;
    return err->status;
}

void feosm_network_destroy(feosm_network *network)
{
    if (!network) return;
    feosm_cholesky_destroy(network->cholesky);
    feosm_free(network);
}

void feosm_network_solve(feosm_network *network, double *x)
{
    if (network->cholesky) feosm_cholesky_solve(network->cholesky, x);
}
