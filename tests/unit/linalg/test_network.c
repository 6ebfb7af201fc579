#include "grid.h"
#include "linalg/network.h"

static void solve(feosm_index n, const feosm_branch *branches, size_t count, double *x)
{
    feosm_error err = {0};
    feosm_network *network = NULL;
    CHECK_OK(feosm_network_create(n, branches, count, &network, &err), err);
    feosm_network_solve(network, x);
    feosm_network_destroy(network);
}

static void adds_in_series_and_in_parallel(void **state)
{
    (void)state;
    const feosm_branch branches[] = {feosm_conductor(0, -1, 2), feosm_conductor(0, 1, 1),
                                     feosm_conductor(1, 0, 3),  feosm_conductor(1, 1, 9),
                                     feosm_conductor(2, 1, 5),  feosm_conductor(0, 2, 0)};
    double x[3] = {0, 0, 20};
    solve(3, branches, 6, x);
    CHECK_NEAR(x[0], 10, 1e-13);
    CHECK_NEAR(x[1], 15, 1e-13);
    CHECK_NEAR(x[2], 19, 1e-13);
}

static void holds_one_node_of_each_floating_group(void **state)
{
    (void)state;
    const feosm_branch branches[] = {feosm_conductor(0, 1, 2), feosm_conductor(1, 2, 4),
                                     feosm_conductor(4, -1, 8), feosm_conductor(3, 4, 0)};
    double x[5] = {4, 0, -4, 1, 4};
    solve(5, branches, 4, x);
    CHECK_NEAR(x[0] - x[1], 2, 1e-14);
    CHECK_NEAR(x[1] - x[2], 1, 1e-14);
    CHECK(x[0] == 0 || x[1] == 0 || x[2] == 0);
    CHECK(x[3] == 0);
    CHECK_NEAR(x[4], 0.5, 1e-15);
    solve(0, NULL, 0, NULL);
}

/* The grid's edges, with room for as many more branches as it has nodes. */
static feosm_branch *branches_of(const grid *g, double conductance)
{
    feosm_error err = {0};
    feosm_branch *branches = FEOSM_NEW(feosm_branch, g->n_edges + g->matrix.n, &err);
    CHECK(branches);
    for (feosm_index k = 0; k < g->n_edges; k++)
        branches[k] = feosm_conductor(g->ends[2 * k], g->ends[2 * k + 1], conductance);
    return branches;
}

static void finds_a_known_solution(void **state)
{
    (void)state;
    grid grids[] = {grid_create(110, 100, 1), grid_create(13, 12, 11)};
    for (grid *g = grids; g < grids + 2; g++) {
        const feosm_index n = g->matrix.n;
        feosm_branch *branches = branches_of(g, 1);
        for (feosm_index i = 0; i < n; i++)
            branches[g->n_edges + i] = feosm_conductor(i, -1, g->xyz[3 * i] == 0);
        double *x = known_product(&g->matrix);
        solve(n, branches, (size_t)g->n_edges + (size_t)n, x);
        CHECK_NEAR(known_error(x, n), 0, 1e-10);
        feosm_free(x);
        feosm_free(branches);
        grid_release(g);
    }
}

/* Potentials on a scale of their own at each node are those of the plain network, scaled. */
static void takes_unequal_rates(void **state)
{
    (void)state;
    grid g = grid_create(30, 20, 1);
    const feosm_index n = g.matrix.n;
    feosm_branch *branches = branches_of(&g, 1);
    for (feosm_index i = 0; i < n; i++)
        branches[g.n_edges + i] = feosm_conductor(i, -1, g.xyz[3 * i] == 0);
    for (feosm_index k = 0; k < g.n_edges + n; k++) {
        branches[k].rate[0] *= 1 + branches[k].a % 7;
        branches[k].rate[1] *= 1 + branches[k].b % 7;
    }
    double *x = known_product(&g.matrix);
    solve(n, branches, (size_t)g.n_edges + (size_t)n, x);
    for (feosm_index i = 0; i < n; i++)
        x[i] *= 1 + i % 7;
    CHECK_NEAR(known_error(x, n), 0, 1e-10);
    feosm_free(x);
    feosm_free(branches);
    grid_release(&g);
}

/* All the flow leaves through the one weak branch, which sets the potential of every node. */
static void keeps_a_weak_path_to_ground(void **state)
{
    (void)state;
    enum { SIDE = 30, N = SIDE * SIDE };
    grid g = grid_create(SIDE, SIDE, 1);
    feosm_branch *branches = branches_of(&g, 1e12);
    branches[g.n_edges] = feosm_conductor(17, -1, 1e-60);
    double x[N] = {[500] = 3};
    solve(N, branches, (size_t)g.n_edges + 1, x);
    for (int i = 0; i < N; i++)
        CHECK_NEAR(x[i] / 3e60, 1, 1e-13);
    feosm_free(branches);
    grid_release(&g);
}

static feosm_status create(void *context, feosm_error *err)
{
    feosm_network *network = NULL;
    feosm_network_create(2, context, 2, &network, err);
    feosm_network_destroy(network);
    return err->status;
}

static void survives_each_failed_allocation(void **state)
{
    (void)state;
    feosm_branch branches[] = {feosm_conductor(0, -1, 2), feosm_conductor(0, 1, 1)};
    check_allocation_failures(create, branches);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(adds_in_series_and_in_parallel),
        cmocka_unit_test(holds_one_node_of_each_floating_group),
        cmocka_unit_test(finds_a_known_solution),
        cmocka_unit_test(takes_unequal_rates),
        cmocka_unit_test(keeps_a_weak_path_to_ground),
        cmocka_unit_test(survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
