/* One cycle of multigrid, which Anderson acceleration and conjugate gradients build on. */
#include "grid.h"

#include <omp.h>

static void cycle(feosm_linear *linear, double *x)
{
    feosm_error err = {0};
    CHECK_OK(feosm_linear_solve(linear, x, 1, &err), err);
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

/* A box of Lagrange hexahedra, whose matrix is a sum of products of those of a line. */
typedef struct {
    const char *name;
    int order, cells[3];
    double size[3];  /* of a cell */
    double contrast; /* of separate cubes of 2 by 2 by 2 cells */
    double ground;   /* on each node of the face x = 0 */
    double storage;  /* on every node */
    int most_steps;
} box;

static const double STIFFNESS[2][3][3] = {
    {{1, -1}, {-1, 1}},
    {{7. / 3, -8. / 3, 1. / 3}, {-8. / 3, 16. / 3, -8. / 3}, {1. / 3, -8. / 3, 7. / 3}}};
static const double MASS[2][3][3] = {
    {{2. / 6, 1. / 6}, {1. / 6, 2. / 6}},
    {{4. / 30, 2. / 30, -1. / 30}, {2. / 30, 16. / 30, 2. / 30}, {-1. / 30, 2. / 30, 4. / 30}}};

static double cell_entry(const box *b, int i, int j)
{
    const int w = b->order + 1, from[3] = {i % w, i / w % w, i / w / w},
              to[3] = {j % w, j / w % w, j / w / w};
    double sum = 0;
    for (int along = 0; along < 3; along++) {
        double term = 1;
        for (int k = 0; k < 3; k++)
            term *= k == along ? STIFFNESS[b->order - 1][from[k]][to[k]] / b->size[k]
                               : MASS[b->order - 1][from[k]][to[k]] * b->size[k];
        sum += term;
    }
    return sum;
}

static grid assemble(const box *b)
{
    feosm_error err = {0};
    const int w = b->order + 1, width = w * w * w, *cells = b->cells;
    const int nx = b->order * cells[0] + 1, ny = b->order * cells[1] + 1;
    const int n = nx * ny * (b->order * cells[2] + 1), count = cells[0] * cells[1] * cells[2];
    grid g = {.dimension = 3, .ends = FEOSM_NEW(feosm_index, count * width, &err)};
    bool *inside = FEOSM_NEW(bool, count, &err);
    CHECK(g.ends && inside);
    for (int c = 0; c < count; c++) {
        const int x = c % cells[0], y = c / cells[0] % cells[1], z = c / cells[0] / cells[1];
        inside[c] = x % 3 && y % 3 && z % 3;
        for (int i = 0; i < width; i++)
            g.ends[c * width + i] =
                b->order * (x + nx * (y + ny * z)) + i % w + nx * (i / w % w + ny * (i / w / w));
    }
    feosm_matrix *a = &g.matrix;
    const feosm_cliques list = {.count = count, .width = width, .members = g.ends};
    CHECK_OK(feosm_matrix_pattern(n, &list, 1, a, &err), err);
    CHECK((a->value = FEOSM_NEW(double, a->start[n], &err)));
    for (int k = 0; k < width * width; k++) {
        const double entry = cell_entry(b, k / width, k % width);
        for (int c = 0; c < count; c++)
            a->value[feosm_matrix_find(a, g.ends[c * width + k / width],
                                       g.ends[c * width + k % width])] +=
                entry * (inside[c] ? b->contrast : 1);
    }
    for (int i = 0; i < n; i++)
        a->value[feosm_matrix_find(a, i, i)] += b->storage + (i % nx ? 0 : b->ground);
    feosm_free(inside);
    return g;
}

/* The steps that conjugate gradients need to cut the energy norm of the error by 1e6. */
static int count_steps(const grid *g)
{
    feosm_error err = {0};
    const feosm_matrix *a = &g->matrix;
    feosm_linear *linear = grid_solver(g, FEOSM_MULTIGRID);
    double *r = known_product(a), *p = FEOSM_NEW(double, 2 * a->n, &err), *work = p + a->n;
    double first = 0, before = INFINITY;
    int steps = 0;
    for (; steps < 100; steps++) {
        double energy = 0, curvature = 0;
        memcpy(work, r, (size_t)a->n * sizeof *r);
        cycle(linear, work);
        for (feosm_index i = 0; i < a->n; i++)
            energy += r[i] * work[i];
        CHECK(energy > 0);
        if (steps == 0) first = energy;
        if (energy < 1e-12 * first) break;
        for (feosm_index i = 0; i < a->n; i++)
            p[i] = work[i] + energy / before * p[i];
        for (feosm_index i = 0; i < a->n; i++) {
            work[i] = 0;
            for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
                work[i] += a->value[k] * p[a->column[k]];
            curvature += p[i] * work[i];
        }
        for (feosm_index i = 0; i < a->n; i++)
            r[i] -= energy / curvature * work[i];
        before = energy;
    }
    feosm_free(p);
    feosm_free(r);
    feosm_linear_destroy(linear);
    return steps;
}

/* 15 steps are a factor of 0.4 in each, and 10 are one of 0.25. */
static void copes_with_hard_meshes_and_materials(void **state)
{
    (void)state;
    static const box boxes[] = {{"cubes", 1, {18, 18, 18}, {1, 1, 1}, 1, 1, 0, 10},
                                {"plates", 1, {24, 24, 9}, {1, 1, 1e-3}, 1, 1, 0, 15},
                                {"needles", 1, {24, 24, 9}, {1, 1, 1e3}, 1, 1, 0, 15},
                                {"conducting grains", 1, {18, 18, 18}, {1, 1, 1}, 1e6, 1, 0, 15},
                                {"pores", 1, {18, 18, 18}, {1, 1, 1}, 1e-6, 1, 0, 15},
                                {"nearly floating", 1, {18, 18, 18}, {1, 1, 1}, 1, 1e-9, 0, 10},
                                {"stiff Robin rows", 1, {18, 18, 18}, {1, 1, 1}, 1, 1e3, 0, 10},
                                {"a short time step", 1, {18, 18, 18}, {1, 1, 1}, 1, 0, 5, 10},
                                {"quadratic cubes", 2, {9, 9, 9}, {1, 1, 1}, 1, 1, 0, 15},
                                {"quadratic plates", 2, {12, 12, 4}, {1, 1, 1e-2}, 1, 1, 0, 15},
                                {"quadratic grains", 2, {9, 9, 9}, {1, 1, 1}, 1e6, 1, 0, 15}};
    for (const box *b = boxes; b < boxes + sizeof boxes / sizeof *boxes; b++) {
        grid g = assemble(b);
        const int steps = count_steps(&g);
        if (steps > b->most_steps) fail_msg("%s: %d steps", b->name, steps);
        grid_release(&g);
    }
}

static void gives_the_same_bits_on_any_threads(void **state)
{
    (void)state;
    feosm_error err = {0};
    const int threads = omp_get_max_threads();
    grid g = grid_create(40, 39, 30);
    double *x[2];
    for (int k = 0; k < 2; k++) {
        omp_set_num_threads(1 + 2 * k);
        feosm_linear *linear = grid_solver(&g, FEOSM_MULTIGRID);
        x[k] = known_product(&g.matrix);
        CHECK_OK(feosm_linear_solve(linear, x[k], 1e-2, &err), err);
        feosm_linear_destroy(linear);
    }
    omp_set_num_threads(threads);
    assert_memory_equal(x[0], x[1], (size_t)g.matrix.n * sizeof **x);
    feosm_free(x[0]);
    feosm_free(x[1]);
    grid_release(&g);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(is_linear_and_symmetric),
        cmocka_unit_test(contracts_at_any_contrast),
        cmocka_unit_test(copes_with_hard_meshes_and_materials),
        cmocka_unit_test(gives_the_same_bits_on_any_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
