/* A law at several points at once, against the same at each. */
#include "random_formula.h"

static void a_batch_has_the_values_of_its_points_to_the_last_bit(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 3000; trial++) {
        char text[FORMULA_SIZE];
        random_formula(&seed, 4, text);
        feosm_pool pool = {0};
        const feosm_law *law = parse_with(text, 0.7, -1.3, &pool);
        feosm_points at = {1 + trial % FEOSM_BATCH, .t = random_between(&seed, -2, 2)};
        for (int p = 0; p < at.count; p++) {
            at.x[0][p] = random_between(&seed, -2, 2);
            at.T[p] = random_between(&seed, -2, 2);
        }
        double values[FEOSM_BATCH];
        feosm_law_values(law, &at, values);
        for (int p = 0; p < at.count; p++) {
            const double own =
                feosm_law_value(law, &(feosm_point){.x = {at.x[0][p]}, .t = at.t, .T = at.T[p]});
            CHECK_THAT(values[p] == own || (isnan(own) && isnan(values[p])), "%s is %g, not %g",
                       text, values[p], own);
        }
        feosm_pool_release(&pool);
    }
}

static void the_longest_sum_is_added_up(void **state)
{
    (void)state;
    static char text[FEOSM_MAX_FORMULA_LENGTH];
    enum { TERMS = FEOSM_MAX_FORMULA_LENGTH / 2 };
    for (size_t i = 0; i + 1 < sizeof text; i++)
        text[i] = "y+"[i % 2];
    feosm_pool pool = {0};
    double values[2];
    feosm_law_values(parse_with(text, 0, 0, &pool), &(feosm_points){2, .x[1] = {1, -3}}, values);
    CHECK_NEAR(values[0], TERMS, 0);
    CHECK_NEAR(values[1], -3 * TERMS, 0);
    feosm_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_batch_has_the_values_of_its_points_to_the_last_bit),
        cmocka_unit_test(the_longest_sum_is_added_up)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
