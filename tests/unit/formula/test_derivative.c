#include "random_formula.h"

#include <float.h>

/* The formula's value a distance `s` along a direction in (x, t, T, a, b). */
static double value_along(const char *text, const double *from, const double *direction, double s)
{
    double v[5];
    for (int i = 0; i < 5; i++)
        v[i] = from[i] + s * direction[i];
    feosm_pool pool = {0};
    double value = feosm_law_value(parse_with(text, v[3], v[4], &pool),
                                   &(feosm_point){.x = {v[0]}, .t = v[1], .T = v[2]});
    feosm_pool_release(&pool);
    return value;
}

static double derivative_along(const char *text, const double *v, const double *d)
{
    feosm_pool pool = {0};
    double rate = feosm_law_derivative(
        parse_with(text, v[3], v[4], &pool), &(feosm_point){.x = {v[0]}, .t = v[1], .T = v[2]},
        &(feosm_direction){{.x = {d[0]}, .t = d[1], .T = d[2]}, d + 3});
    feosm_pool_release(&pool);
    return rate;
}

/* Central differences are trusted where two of their widths agree, well above rounding. */
static void derivatives_match_differences(void **state)
{
    (void)state;
    uint64_t seed = 1;
    int n_compared = 0;
    for (int trial = 0; trial < 4000; trial++) {
        char text[FORMULA_SIZE];
        double at[5], along[5], slope[2], value = 0;
        random_formula(&seed, 1 + trial % 4, text);
        for (int i = 0; i < 5; i++) {
            at[i] = random_between(&seed, -1, 3);
            along[i] = random_between(&seed, -1, 1);
        }
        for (int k = 0; k < 2; k++) {
            double h = k ? 1e-5 : 3e-5;
            value = value_along(text, at, along, h);
            slope[k] = (value - value_along(text, at, along, -h)) / (2 * h);
        }
        double rate = derivative_along(text, at, along), scale = fabs(slope[1]);
        CHECK(isfinite(rate));
        if (!(fabs(slope[0] - slope[1]) + 1e5 * DBL_EPSILON * (1 + fabs(value)) < 1e-7 * scale))
            continue;
        CHECK_THAT(fabs(rate - slope[1]) < 1e-6 * scale, "%s has the slope %g, not %g", text, rate,
                   slope[1]);
        n_compared++;
    }
    CHECK_THAT(n_compared > 1500, "only %d were compared", n_compared);
}

static void singular_parts_that_do_not_matter_are_harmless(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double slope; /* by T, at x = 0 and T = 1 */
    } FORMULAS[] = {{"T*log10(T)^0", 1},
                    {"3*log10(T)^1 + log10(T)^2", 3 * M_LOG10E},
                    {"T*(1 + sqrt(x))", 1},
                    {"T + x^T", 1},
                    {"T > 0 ? 2*T : log(-T)/x", 2},
                    {"max(T, sqrt(-T))", 1},
                    {"T + abs(T - 1)^0.25*(T - 1)", 1},
                    {"T + 1/(1 + exp(1000*T))", 1},
                    {"T + atan2(x, x*T)", 1},
                    {"(T - 3)^3", 12},
                    {"floor(T)*T", 1}};
    for (size_t i = 0; i < sizeof FORMULAS / sizeof *FORMULAS; i++) {
        double slope =
            derivative_along(FORMULAS[i].text, (double[5]){0, 0, 1}, (double[5]){0, 0, 1});
        CHECK_THAT(fabs(slope - FORMULAS[i].slope) < 1e-15, "%s has the slope %g", FORMULAS[i].text,
                   slope);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_match_differences),
        cmocka_unit_test(singular_parts_that_do_not_matter_are_harmless)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
