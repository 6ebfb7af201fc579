#include "grid.h"
#include "linalg/dissection.h"
#include "linalg/partition.h"

enum { MOST_PARTS = 7 };

static feosm_index *new_indices(const grid *g)
{
    feosm_error err = {0};
    feosm_index *indices = feosm_indices_create((size_t)g->matrix.n, -1, &err);
    CHECK(indices);
    return indices;
}

/* Returns the number of edges cut. */
static int check_partition(const grid *g, int n_parts)
{
    feosm_error err = {0};
    const feosm_index n = g->matrix.n;
    feosm_index *part = new_indices(g), *again = new_indices(g), sizes[MOST_PARTS] = {0}, cut = 0;
    CHECK_OK(feosm_graph_partition(&g->matrix, n_parts, part, &err), err);
    CHECK_OK(feosm_graph_partition(&g->matrix, n_parts, again, &err), err);
    for (feosm_index i = 0; i < n; i++) {
        CHECK(part[i] >= 0 && part[i] < n_parts && part[i] == again[i]);
        sizes[part[i]]++;
    }
    for (int p = 0; p < n_parts; p++)
        CHECK_NEAR(sizes[p], (double)n / n_parts, 1 + 0.05 * n / n_parts);
    for (feosm_index k = 0; k < g->n_edges; k++)
        cut += part[g->ends[2 * k]] != part[g->ends[2 * k + 1]];
    feosm_free(again);
    feosm_free(part);
    return cut;
}

static void partitions_evenly(void **state)
{
    (void)state;
    const int boxes[][3] = {{0, 1, 1}, {3, 1, 1}, {8, 7, 1}, {12, 11, 10}};
    for (int s = 0; s < 4; s++) {
        grid g = grid_create(boxes[s][0], boxes[s][1], boxes[s][2]);
        for (int n_parts = 1; n_parts <= MOST_PARTS; n_parts++)
            check_partition(&g, n_parts);
        grid_release(&g);
    }
}

/* A straight cut across a strip parts two edges for each row of nodes. The longer strip is so large
 * that rows are merged. */
static void cuts_a_strip_across(void **state)
{
    (void)state;
    const int strips[][2] = {{200, 20}, {1200, 100}};
    for (int s = 0; s < 2; s++) {
        grid g = grid_create(strips[s][0], strips[s][1], 1);
        CHECK(check_partition(&g, 2) < 3 * strips[s][1]);
        grid_release(&g);
    }
}

/* Checks that `order` is a permutation, and counts the factor's entries below the diagonal: a row
 * holds the paths from the matrix's entries up the elimination tree. */
static double count_fill(const grid *g, const feosm_index *order)
{
    const feosm_matrix *a = &g->matrix;
    feosm_index *place = new_indices(g), *parent = new_indices(g), *seen = new_indices(g);
    double fill = 0;
    for (feosm_index i = 0; i < a->n; i++) {
        CHECK(order[i] >= 0 && order[i] < a->n && place[order[i]] < 0);
        place[order[i]] = i;
    }
    for (feosm_index i = 0; i < a->n; i++)
        for (feosm_index k = a->start[order[i]]; k < a->start[order[i] + 1]; k++)
            for (feosm_index j = place[a->column[k]]; j < i && seen[j] != i; j = parent[j]) {
                if (parent[j] < 0) parent[j] = i;
                seen[j] = i;
                fill++;
            }
    feosm_free(seen);
    feosm_free(parent);
    feosm_free(place);
    return fill;
}

/* George's dissection of a square mesh of side k fills 31/4 k^2 log2 k entries, and its rows in
 * their own order k^3, three times as many here. Stretching the cells must not matter. */
static void dissections_fill_little(void **state)
{
    (void)state;
    enum { SIDE = 170 };
    feosm_error err = {0};
    grid g = grid_create(SIDE, SIDE, 1);
    feosm_index *order = new_indices(&g), *ends = new_indices(&g);
    CHECK_OK(feosm_graph_order(&g.matrix, order, &err), err);
    const double by_metis = count_fill(&g, order);
    CHECK(by_metis < 7.75 * SIDE * SIDE * log2(SIDE));
    for (int stretched = 0; stretched < 2; stretched++) {
        CHECK_OK(feosm_dissection_order(&g.matrix, g.xyz, order, ends, &err), err);
        CHECK_NEAR(count_fill(&g, order) / by_metis, 1, 0.25);
        for (feosm_index i = 0; i < g.matrix.n; i++)
            g.xyz[3 * i] *= 100;
    }
    feosm_free(ends);
    feosm_free(order);
    grid_release(&g);
}

static feosm_status partition(void *context, feosm_error *err)
{
    feosm_index part[100];
    return feosm_graph_partition(context, 3, part, err);
}

static void survives_each_failed_allocation(void **state)
{
    (void)state;
    grid g = grid_create(10, 10, 1);
    check_allocation_failures(partition, &g.matrix);
    grid_release(&g);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(partitions_evenly),
        cmocka_unit_test(cuts_a_strip_across),
        cmocka_unit_test(dissections_fill_little),
        cmocka_unit_test(survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
