#include "check.h"

#include "linalg/gmres.h"

#include <math.h>

enum { N = 150 };

/* Upwind convection and diffusion on a line: not symmetric, and slow enough to need restarts. */
static feosm_status apply(void *context, const double *x, double *y, feosm_error *err)
{
    ++*(int *)context;
    for (int i = 0; i < N; i++)
        y[i] = 2.5 * x[i] - (i > 0 ? 1.5 * x[i - 1] : 0) - (i + 1 < N ? x[i + 1] : 0);
    return err->status;
}

static double solve(int most, int *products, double *error)
{
    feosm_error err = {0};
    feosm_linear_map map = {N, NULL, apply, products};
    double exact[N], b[N], x[N];
    for (int i = 0; i < N; i++)
        exact[i] = 1 + sin(0.3 * i);
    apply(&(int){0}, exact, b, &err);
    double reached = feosm_gmres(&map, b, 1e-11, most, x, &err);
    *error = 0;
    for (int i = 0; i < N; i++)
        *error = fmax(*error, fabs(x[i] - exact[i]));
    return reached;
}

static void solves_an_unsymmetric_system(void **state)
{
    (void)state;
    int products = 0;
    double error = 0;
    CHECK(solve(5000, &products, &error) <= 1e-11);
    CHECK(error < 1e-7);
}

static void says_how_far_a_few_products_get(void **state)
{
    (void)state;
    int products = 0;
    double error = 0, reached = solve(10, &products, &error);
    CHECK(products <= 11 && reached > 1e-4 && reached < 1 && error > 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_an_unsymmetric_system),
                                       cmocka_unit_test(says_how_far_a_few_products_get)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
