#include "check.h"

#include "base/vector.h"
#include "schwarz/robin.h"

static feosm_robin paper(double n, double c)
{
    return (feosm_robin){false, {2, 0.01}, {c, c}, 0.01, FEOSM_PI, FEOSM_PI * n};
}

static void check_optimum(feosm_robin robin, double p, double rho)
{
    CHECK_NEAR(feosm_robin_optimal(&robin), p, 1e-8);
    CHECK_NEAR(feosm_robin_worst(&robin, p), rho, 1e-9);
}

static void matches_the_tabulated_optima(void **state)
{
    (void)state;
    check_optimum(paper(32, 0), 17.711704289, 0.018498810);
    check_optimum(paper(512, 0), 66.426262947, 0.086216746);
    check_optimum(paper(512, 100), 139.132043022, 0.038060142);
}

static void has_a_limit_as_h_vanishes(void **state)
{
    (void)state;
    feosm_robin coarse = paper(32, 0), fine = paper(1e13, 0);
    CHECK_NEAR(feosm_robin_asymptotic(&coarse), 180.857308821, 1e-8);
    CHECK_NEAR(feosm_robin_worst(&fine, 180.857308821), 0.212736507, 1e-8);
    coarse = paper(32, 100);
    fine = paper(1e13, 100);
    CHECK_NEAR(feosm_robin_asymptotic(&coarse) / feosm_robin_optimal(&fine), 1, 1e-6);
}

static void approaches_the_asymptote_without_resistance(void **state)
{
    (void)state;
    feosm_robin robin = {false, {3, 1}, {50, 7}, 0, FEOSM_PI, 1e9};
    CHECK_NEAR(feosm_robin_asymptotic(&robin) / feosm_robin_optimal(&robin), 1, 1e-3);
}

static void no_other_standard_parameter_is_better(void **state)
{
    (void)state;
    const double resistances[] = {0, 1e-4, 1e-2, 1, 1e3};
    for (int i = 0; i < 5; i++) {
        feosm_robin robin = paper(512, i % 2 ? 30 : 0);
        robin.standard = true;
        robin.Rc = resistances[i];
        double best = feosm_robin_worst(&robin, feosm_robin_optimal(&robin));
        for (int k = -800; k <= 800; k++)
            CHECK(best <= feosm_robin_worst(&robin, pow(10, k / 200.0)) * (1 + 1e-6));
    }
}

/* A very short time step makes xi the same for all frequencies, to sixteen digits. */
static void keeps_its_digits_when_capacity_dominates(void **state)
{
    (void)state;
    feosm_robin robin = {false, {1, 1}, {1e24, 1e24}, 0, 3, 100};
    CHECK_NEAR(feosm_robin_optimal(&robin), sqrt((3 * 3 + 100 * 100) / 2.0), 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_the_tabulated_optima), cmocka_unit_test(has_a_limit_as_h_vanishes),
        cmocka_unit_test(approaches_the_asymptote_without_resistance),
        cmocka_unit_test(no_other_standard_parameter_is_better),
        cmocka_unit_test(keeps_its_digits_when_capacity_dominates)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
