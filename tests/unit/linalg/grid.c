#include "grid.h"

static void add_edge(grid *g, feosm_index a, feosm_index b)
{
    g->ends[2 * g->n_edges] = a;
    g->ends[2 * g->n_edges++ + 1] = b;
}

grid grid_create(int nx, int ny, int nz)
{
    feosm_error err = {0};
    const feosm_index n = nx * ny * nz;
    grid g = {.dimension = nz > 1 ? 3 : 2};
    g.xyz = FEOSM_NEW(double, 3 * n, &err);
    g.ends = FEOSM_NEW(feosm_index, 8 * n, &err);
    CHECK(g.xyz && g.ends);
    for (feosm_index i = 0; i < n; i++) {
        const int at[3] = {i % nx, i / nx % ny, i / nx / ny};
        for (int k = 0; k < 3; k++)
            g.xyz[3 * i + k] = at[k];
        if (at[0] + 1 < nx) add_edge(&g, i, i + 1);
        if (at[1] + 1 < ny) add_edge(&g, i, i + nx);
        if (at[2] + 1 < nz) add_edge(&g, i, i + nx * ny);
        if (at[0] + 1 < nx && at[1] + 1 < ny) add_edge(&g, i, i + nx + 1);
    }
    const feosm_cliques edges = {.count = g.n_edges, .width = 2, .members = g.ends};
    CHECK_OK(feosm_matrix_pattern(n, &edges, 1, &g.matrix, &err), err);
    g.matrix.value = FEOSM_NEW(double, g.matrix.start[n], &err);
    CHECK(g.matrix.value);
    grid_conduct(&g, 1, 1);
    return g;
}

void grid_conduct(grid *g, double scale, double contrast)
{
    const feosm_matrix *a = &g->matrix;
    for (feosm_index i = 0; i < a->n; i++) {
        double own = i < a->n / 2 ? scale : scale * contrast, sum = g->xyz[3 * i] == 0 ? own : 0;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++) {
            if (a->column[k] == i) continue;
            a->value[k] = a->column[k] < a->n / 2 ? -scale : -own;
            sum -= a->value[k];
        }
        a->value[feosm_matrix_find(a, i, i)] = sum;
    }
}

void grid_release(grid *g)
{
    feosm_matrix_release(&g->matrix);
    feosm_free(g->xyz);
    feosm_free(g->ends);
}

double known_value(feosm_index i)
{
    return 1.5 + 0.25 * sin(i) + 0.25 * cos(1e-3 * i);
}

double *known_product(const feosm_matrix *matrix)
{
    feosm_error err = {0};
    double *product = FEOSM_NEW(double, matrix->n, &err);
    CHECK(product);
    for (feosm_index i = 0; i < matrix->n; i++)
        for (feosm_index k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            product[i] += matrix->value[k] * known_value(matrix->column[k]);
    return product;
}

double known_error(const double *x, feosm_index n)
{
    double worst = 0;
    for (feosm_index i = 0; i < n; i++)
        worst = isnan(x[i]) ? HUGE_VAL : fmax(worst, fabs(x[i] - known_value(i)));
    return worst;
}

feosm_linear *grid_solver(const grid *g, feosm_linear_method method)
{
    feosm_error err = {0};
    feosm_linear *linear = NULL;
    bool definite = false;
    CHECK_OK(feosm_linear_create(&g->matrix, g->xyz, g->dimension, method, NULL, &linear, &err),
             err);
    CHECK_OK(feosm_linear_factor(linear, &g->matrix, &definite, &err), err);
    CHECK(definite);
    return linear;
}

double solve_error(feosm_linear *linear, const feosm_matrix *matrix, double reduction)
{
    feosm_error err = {0};
    double *x = known_product(matrix);
    CHECK_OK(feosm_linear_solve(linear, x, reduction, &err), err);
    double error = known_error(x, matrix->n);
    feosm_free(x);
    return error;
}
