#include "check.h"

#include "linalg/anderson.h"

enum { N = 9000 };

/* x <- a (x - 1) + 1 with four different a, of which one crawls and one diverges. */
static feosm_status iterate(void *context, feosm_error *err)
{
    static const double factors[4] = {0.99, -1.5, 0.5, 0.1};
    static double x[N], g[N];
    double *error = context, size = 0;
    feosm_anderson *anderson = NULL;
    memset(x, 0, sizeof x);
    feosm_anderson_create(N, N, 6, NULL, &anderson, err);
    for (int step = 0; step < 14 && !err->status; step++) {
        for (int i = 0; i < N; i++)
            g[i] = factors[i % 4] * (x[i] - 1) + 1;
        if (!feosm_anderson_propose(anderson, x, g, &size, err))
            feosm_anderson_apply(anderson, 1, g);
        memcpy(x, g, sizeof x);
    }
    *error = 0;
    for (int i = 0; i < N; i++)
        *error += fabs(x[i] - 1) / N;
    feosm_anderson_destroy(anderson);
    return err->status;
}

static void converges_where_the_plain_iteration_does_not(void **state)
{
    (void)state;
    feosm_error err = {0};
    double error = 1;
    CHECK_OK(iterate(&error, &err), err);
    CHECK_NEAR(error, 0, 1e-8);
}

static void survives_allocation_failures(void **state)
{
    (void)state;
    double error = 0;
    check_allocation_failures(iterate, &error);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(converges_where_the_plain_iteration_does_not),
        cmocka_unit_test(survives_allocation_failures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
