#include "grid.h"

#include <omp.h>

static const feosm_linear_method methods[] = {FEOSM_CHOLMOD, FEOSM_BUILTIN, FEOSM_MULTIGRID};
enum { N_METHODS = sizeof methods / sizeof *methods };

/* From no rows to sizes that take every path: small, dissected, ordered by METIS, threaded. */
static const int sizes[][3] = {{0, 1, 1},   {1, 1, 1},     {2, 1, 1}, {1, 300, 1}, {7, 5, 1},
                               {40, 30, 1}, {170, 150, 1}, {4, 3, 5}, {19, 17, 15}};
enum { N_SIZES = sizeof sizes / sizeof *sizes };

/* The condition numbers are below 1e6, so rounding and a residual of 1e-14 leave less than this. */
static const double ACCURACY = 1e-8;

/* The built-in factor is stored in single precision, so it gets a second solve for what the first
 * left, as it does from the sweeps. */
static double final_error(feosm_linear *linear, feosm_linear_method method, const feosm_matrix *a,
                          double reduction)
{
    if (method != FEOSM_BUILTIN) return solve_error(linear, a, reduction);
    feosm_error err = {0};
    double *x = known_product(a), *rest = known_product(a);
    CHECK_OK(feosm_linear_solve(linear, x, reduction, &err), err);
    for (feosm_index i = 0; i < a->n; i++)
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
            rest[i] -= a->value[k] * x[a->column[k]];
    CHECK_OK(feosm_linear_solve(linear, rest, reduction, &err), err);
    for (feosm_index i = 0; i < a->n; i++)
        x[i] += rest[i];
    const double error = known_error(x, a->n);
    feosm_free(rest);
    feosm_free(x);
    return error;
}

/* Only a leak of 1e-6 at one corner holds the level, which is 1. A factor rounded to single
 * precision without regard to its column sums makes that uneven by over 1e-9. */
static void one_builtin_solve_finds_a_weakly_held_level(void **state)
{
    (void)state;
    feosm_error err = {0};
    grid g = grid_create(170, 150, 1);
    feosm_matrix *a = &g.matrix;
    double *x = FEOSM_NEW(double, a->n, &err);
    CHECK(x);
    for (feosm_index i = 0; i < a->n; i++) {
        double sum = x[i] = i ? 0 : 0x1p-20;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
            sum += a->column[k] != i;
        a->value[feosm_matrix_find(a, i, i)] = sum;
    }
    feosm_linear *linear = grid_solver(&g, FEOSM_BUILTIN);
    CHECK_OK(feosm_linear_solve(linear, x, 1, &err), err);
    for (feosm_index i = 0; i < a->n; i++)
        CHECK_NEAR(x[i] / x[0], 1, 1e-9);
    CHECK_NEAR(x[0], 1, 1e-4);
    feosm_linear_destroy(linear);
    feosm_free(x);
    grid_release(&g);
}

static void finds_a_known_solution(void **state)
{
    (void)state;
    for (int s = 0; s < N_SIZES; s++) {
        grid g = grid_create(sizes[s][0], sizes[s][1], sizes[s][2]);
        for (int m = 0; m < N_METHODS; m++) {
            feosm_linear *linear = grid_solver(&g, methods[m]);
            CHECK_NEAR(final_error(linear, methods[m], &g.matrix, 1e-14), 0, ACCURACY);
            feosm_linear_destroy(linear);
        }
        grid_release(&g);
    }
}

static bool refactor(feosm_linear *linear, const feosm_matrix *matrix)
{
    feosm_error err = {0};
    bool definite = false;
    CHECK_OK(feosm_linear_factor(linear, matrix, &definite, &err), err);
    return definite;
}

static void for_each_solver(void (*check)(grid *g, feosm_linear *linear,
                                          feosm_linear_method method))
{
    const int sides[] = {12, 90};
    for (int s = 0; s < 2; s++)
        for (int m = 0; m < N_METHODS; m++) {
            grid g = grid_create(sides[s], sides[s], 1);
            feosm_linear *linear = grid_solver(&g, methods[m]);
            check(&g, linear, methods[m]);
            feosm_linear_destroy(linear);
            grid_release(&g);
        }
}

static void check_scales(grid *g, feosm_linear *linear, feosm_linear_method method)
{
    const double scales[] = {1e-20, 1e12, 1};
    for (int k = 0; k < 3; k++) {
        grid_conduct(g, scales[k], 1e6);
        CHECK(refactor(linear, &g->matrix));
        CHECK_NEAR(final_error(linear, method, &g->matrix, 1e-15), 0, ACCURACY);
    }
}

static void refactors_at_any_scale_and_contrast(void **state)
{
    (void)state;
    for_each_solver(check_scales);
}

static void check_bad_diagonals(grid *g, feosm_linear *linear, feosm_linear_method method)
{
    const double faults[] = {-1, 0, NAN, HUGE_VAL};
    for (int k = 0; k < 4; k++) {
        g->matrix.value[feosm_matrix_find(&g->matrix, 77, 77)] = faults[k];
        CHECK(!refactor(linear, &g->matrix));
        grid_conduct(g, 1, 1);
        CHECK(refactor(linear, &g->matrix));
        CHECK_NEAR(final_error(linear, method, &g->matrix, 1e-14), 0, ACCURACY);
    }
}

static void reports_an_indefinite_matrix_and_recovers(void **state)
{
    (void)state;
    for_each_solver(check_bad_diagonals);
}

static void check_diagonal_matrix(grid *g, feosm_linear *linear, feosm_linear_method method)
{
    (void)method;
    for (feosm_index i = 0; i < g->matrix.n; i++)
        for (feosm_index k = g->matrix.start[i]; k < g->matrix.start[i + 1]; k++)
            g->matrix.value[k] = g->matrix.column[k] == i ? 1 + i : 0;
    CHECK(refactor(linear, &g->matrix));
    CHECK_NEAR(solve_error(linear, &g->matrix, 1), 0, 1e-14);
}

static void solves_a_diagonal_matrix_in_one_step(void **state)
{
    (void)state;
    for_each_solver(check_diagonal_matrix);
}

/* The diagonal stays positive, so only elimination can tell. */
static void cholesky_finds_a_negative_pivot(void **state)
{
    (void)state;
    const int boxes[][3] = {{12, 12, 1}, {170, 150, 1}, {12, 11, 10}};
    for (int k = 0; k < 6; k++) {
        const int s = k / 2;
        grid g = grid_create(boxes[s][0], boxes[s][1], boxes[s][2]);
        feosm_linear *linear = grid_solver(&g, methods[k % 2]);
        /* Then the entries sum to less than 0: a constant vector has negative energy. */
        for (feosm_index i = 0; i < g.matrix.n; i++)
            g.matrix.value[feosm_matrix_find(&g.matrix, i, i)] -= 1.01 / boxes[s][0];
        CHECK(!refactor(linear, &g.matrix));
        feosm_linear_destroy(linear);
        grid_release(&g);
    }
}

/* Coordinates only guide the order. Here they are all equal, on a line, tilted, and scattered. */
static void cholesky_is_right_wherever_the_rows_lie(void **state)
{
    (void)state;
    for (int layout = 0; layout < 4; layout++) {
        grid g = grid_create(90, 80, 1);
        for (feosm_index i = 0; i < g.matrix.n; i++) {
            const double x = g.xyz[3 * i], y = g.xyz[3 * i + 1];
            const double at[4][3] = {
                {7, 7, 7}, {x, x, 0}, {1e9 + x, y, x - y}, {sin(i), sin(1e3 * i * i), 0}};
            memcpy(g.xyz + 3 * i, at[layout], sizeof at[layout]);
        }
        feosm_linear *linear = grid_solver(&g, FEOSM_BUILTIN);
        CHECK_NEAR(final_error(linear, FEOSM_BUILTIN, &g.matrix, 1), 0, ACCURACY);
        feosm_linear_destroy(linear);
        grid_release(&g);
    }
}

/* Islands of all sizes from one row up give a forest of elimination trees. */
static void solves_disconnected_pieces(void **state)
{
    (void)state;
    grid g = grid_create(170, 150, 1);
    feosm_matrix *a = &g.matrix;
    feosm_index kept = 0;
    for (feosm_index i = 0, k = 0; i < a->n; a->start[++i] = kept)
        for (; k < a->start[i + 1]; k++) {
            const feosm_index j = a->column[k];
            if (ilogb(1 + g.xyz[3 * i]) != ilogb(1 + g.xyz[3 * j]) ||
                ilogb(1 + g.xyz[3 * i + 1]) != ilogb(1 + g.xyz[3 * j + 1]))
                continue;
            a->value[kept] = a->value[k];
            a->column[kept++] = j;
        }
    for (int m = 0; m < N_METHODS; m++) {
        feosm_linear *linear = grid_solver(&g, methods[m]);
        CHECK_NEAR(final_error(linear, methods[m], a, 1e-14), 0, ACCURACY);
        feosm_linear_destroy(linear);
    }
    grid_release(&g);
}

static double *solution_of(const grid *g)
{
    feosm_error err = {0};
    feosm_linear *linear = grid_solver(g, FEOSM_BUILTIN);
    double *x = known_product(&g->matrix);
    CHECK_OK(feosm_linear_solve(linear, x, 1, &err), err);
    feosm_linear_destroy(linear);
    return x;
}

static void cholesky_gives_the_same_bits_on_any_threads(void **state)
{
    (void)state;
    const int threads = omp_get_max_threads(), levels = omp_get_max_active_levels();
    grid grids[2] = {grid_create(220, 200, 1), grid_create(22, 21, 20)};
    omp_set_num_threads(1);
    double *alone[2] = {solution_of(grids), solution_of(grids + 1)}, *found[6];
    omp_set_num_threads(3);
    for (int k = 0; k < 2; k++)
        found[k] = solution_of(grids + k);
#pragma omp parallel for schedule(dynamic)
    for (int k = 2; k < 6; k++)
        found[k] = solution_of(grids + k % 2);
    omp_set_num_threads(threads);
    for (int k = 0; k < 6; k++) {
        assert_memory_equal(found[k], alone[k % 2], (size_t)grids[k % 2].matrix.n * sizeof(double));
        feosm_free(found[k]);
    }
    for (int k = 0; k < 2; k++) {
        feosm_free(alone[k]);
        grid_release(grids + k);
    }
    CHECK(omp_get_max_active_levels() == levels);
}

static void chooses_multigrid_for_large_solids(void **state)
{
    (void)state;
    CHECK(feosm_linear_choose(0, 3, 1) == FEOSM_CHOLMOD);
    CHECK(feosm_linear_choose(1000, 3, 1) == FEOSM_BUILTIN);
    CHECK(feosm_linear_choose(200000, 2, 1) == FEOSM_BUILTIN);
    CHECK(feosm_linear_choose(20000, 3, 1000) == FEOSM_BUILTIN);
    CHECK(feosm_linear_choose(200000, 3, 1) == FEOSM_MULTIGRID);
    CHECK(feosm_linear_choose(100000000, 2, 1000) == FEOSM_MULTIGRID);
}

typedef struct {
    grid g;
    feosm_linear_method method;
} problem;

static feosm_status create_and_factor(void *context, feosm_error *err)
{
    const problem *p = context;
    feosm_linear *linear = NULL;
    bool definite = false;
    if (!feosm_linear_create(&p->g.matrix, p->g.xyz, p->g.dimension, p->method, NULL, &linear, err))
        feosm_linear_factor(linear, &p->g.matrix, &definite, err);
    feosm_linear_destroy(linear);
    return err->status;
}

static void survives_each_failed_allocation(void **state)
{
    (void)state;
    const int boxes[][3] = {{5, 4, 1}, {110, 100, 1}, {12, 11, 10}};
    for (int s = 0; s < 3; s++) {
        problem p = {.g = grid_create(boxes[s][0], boxes[s][1], boxes[s][2])};
        for (int m = 0; m < N_METHODS; m++) {
            p.method = methods[m];
            check_allocation_failures(create_and_factor, &p);
        }
        grid_release(&p.g);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_a_known_solution),
        cmocka_unit_test(one_builtin_solve_finds_a_weakly_held_level),
        cmocka_unit_test(refactors_at_any_scale_and_contrast),
        cmocka_unit_test(reports_an_indefinite_matrix_and_recovers),
        cmocka_unit_test(solves_a_diagonal_matrix_in_one_step),
        cmocka_unit_test(cholesky_finds_a_negative_pivot),
        cmocka_unit_test(cholesky_is_right_wherever_the_rows_lie),
        cmocka_unit_test(solves_disconnected_pieces),
        cmocka_unit_test(cholesky_gives_the_same_bits_on_any_threads),
        cmocka_unit_test(chooses_multigrid_for_large_solids),
        cmocka_unit_test(survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
