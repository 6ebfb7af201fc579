/* One cycle of multigrid, which Anderson acceleration and conjugate gradients build on. */
#include "grid.h"

#if FEOSM_HAS_MPI
#include <mpi.h>

static void cycle(feosm_linear *linear, double *x)
{
    feosm_error err = {0};
    CHECK_OK(feosm_linear_solve(linear, x, 1, &err), err);
}

static void cholesky_does_not_start_mpi(void **state)
{
    (void)state;
    grid g = grid_create(12, 11, 10);
    int started = 1;
    feosm_linear_destroy(grid_solver(&g, feosm_linear_choose(g.matrix.n, 3, 1)));
    MPI_Initialized(&started);
    CHECK(!started);
    grid_release(&g);
}

static void is_linear_and_symmetric(void **state)
{
    (void)state;
    enum { SIDE = 12, N = SIDE * SIDE * SIDE, I = 500, J = 513 };
    grid g = grid_create(SIDE, SIDE, SIDE);
    feosm_linear *linear = grid_solver(&g, FEOSM_MULTIGRID);
    double u[N] = {[I] = 1}, v[N] = {[J] = 1}, both[N] = {[I] = 2, [J] = -3};
    cycle(linear, u);
    cycle(linear, v);
    cycle(linear, both);
    CHECK(u[J] > 0);
    CHECK_NEAR(u[J], v[I], 1e-13);
    for (int i = 0; i < N; i++)
        CHECK_NEAR(both[i], 2 * u[i] - 3 * v[i], 1e-13);
    feosm_linear_destroy(linear);
    grid_release(&g);
}

static double error_after(const grid *g, int n_cycles)
{
    feosm_error err = {0};
    const feosm_matrix *a = &g->matrix;
    feosm_linear *linear = grid_solver(g, FEOSM_MULTIGRID);
    double *x = FEOSM_NEW(double, a->n, &err);
    CHECK(x);
    while (n_cycles-- > 0) {
        double *step = known_product(a);
        for (feosm_index i = 0; i < a->n; i++)
            for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
                step[i] -= a->value[k] * x[a->column[k]];
        cycle(linear, step);
        for (feosm_index i = 0; i < a->n; i++)
            x[i] += step[i];
        feosm_free(step);
    }
    const double error = known_error(x, a->n);
    feosm_free(x);
    feosm_linear_destroy(linear);
    return error;
}

/* Smoothing alone would hardly change the error on these grids. */
static void contracts_at_any_contrast(void **state)
{
    (void)state;
    grid grids[] = {grid_create(120, 110, 1), grid_create(24, 23, 22)};
    for (grid *g = grids; g < grids + 2; g++) {
        for (int power = -6; power <= 6; power += 6) {
            grid_conduct(g, 1, pow(10, power));
            CHECK_NEAR(error_after(g, 15), 0, 2 * pow(0.6, 15));
        }
        grid_release(g);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cholesky_does_not_start_mpi),
        cmocka_unit_test(is_linear_and_symmetric),
        cmocka_unit_test(contracts_at_any_contrast),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#else

static void is_refused_with_a_remedy(void **state)
{
    (void)state;
    feosm_error err = {0};
    feosm_linear *linear = NULL;
    grid g = grid_create(3, 3, 1);
    CHECK(feosm_linear_create(&g.matrix, g.xyz, 2, FEOSM_MULTIGRID, NULL, &linear, &err) ==
          FEOSM_ERROR_INPUT);
    CHECK_SAYS(err, "-DFEOSM_MPI=ON");
    grid_release(&g);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(is_refused_with_a_remedy)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#endif
