#include "random_formula.h"

#include "formula/enclose.h"
#include "formula/table.h"

/* Half of the ends are round numbers, where formulas switch and have their poles. */
static void random_box(uint64_t *seed, feosm_point *low, feosm_point *high)
{
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++) {
        double from = random_between(seed, -3, 3), width = pow(10, random_between(seed, -3, 1));
        if (random_between(seed, 0, 1) < 0.5) from = floor(from);
        if (random_between(seed, 0, 1) < 0.2) width = floor(width);
        feosm_point_set(low, v, from);
        feosm_point_set(high, v, from + width);
    }
}

static feosm_point random_point(uint64_t *seed, const feosm_point *low, const feosm_point *high)
{
    feosm_point at;
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++)
        feosm_point_set(&at, v,
                        random_between(seed, feosm_point_get(low, v), feosm_point_get(high, v)));
    return at;
}

static bool holds_to_rounding(feosm_interval range, double value)
{
    double slack = 1e-11 * (1 + fabs(value));
    return !isfinite(value) || (value >= range.low - slack && value <= range.high + slack);
}

static void bounds_hold_every_sample(void **state)
{
    (void)state;
    uint64_t seed = 2;
    const int n_trials = 10000;
    int n_finite = 0;
    for (int trial = 0; trial < n_trials; trial++) {
        char text[FORMULA_SIZE];
        feosm_pool pool = {0};
        feosm_point low, high;
        random_formula(&seed, 1 + trial % 4, text);
        random_box(&seed, &low, &high);
        const feosm_law *law = parse_with(text, 1.25, -0.75, &pool);
        feosm_interval range = feosm_law_bounds(law, &low, &high);
        feosm_direction along = {{.x = {high.x[0] - low.x[0]}, .t = low.t - high.t}, NULL};
        feosm_interval slope =
            feosm_law_walk(law, &(feosm_law_box){&low, &high, &along.point, 0}).slope;
        feosm_enclosure quick = feosm_law_enclose(law, &low, &high);
        CHECK_THAT(range.low <= range.high && slope.low <= slope.high && quick.rough >= 0, "%s",
                   text);
        n_finite += isfinite(range.high - range.low);
        for (int k = 0; k < 20; k++) {
            feosm_point at = random_point(&seed, &low, &high);
            double value = feosm_law_value(law, &at);
            double rate = feosm_law_derivative(law, &at, &along);
            CHECK_THAT(holds_to_rounding(range, value) &&
                           holds_to_rounding((feosm_interval){quick.low, quick.high}, value),
                       "%s is %g, beyond [%g, %g]", text, value, range.low, range.high);
            CHECK_THAT(!isfinite(value) || holds_to_rounding(slope, rate),
                       "%s has the slope %g, beyond [%g, %g]", text, rate, slope.low, slope.high);
        }
        feosm_pool_release(&pool);
    }
    CHECK(n_finite > 0.7 * n_trials);
}

static void bounds_are_tight_enough_to_prune(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double from, to, low, high, excess;
    } CASES[] = {{"t*t", -1, 2, 0, 4, 0},
                 {"exp(-((t - 0.7)/1e-4)^2)", 0, 4, 0, 1, 0},
                 {"exp(-((t - 0.7)/1e-4)^2)", 0, 0.69, 0, 0, 0},
                 {"t > 1 && t < 2 ? 5 : log(t)", 1.5, 1.75, 5, 5, 0},
                 {"t - 2*floor(t/2) < 0.5", 100.5, 101.75, 0, 0, 0},
                 {"max(0, 1 - abs(t - 3))", 0, 9, 0, 1, 0},
                 {"max(0, sqrt(1 - t^2))", 2, 3, 0, 0, 0},
                 {"exp(-1/t)", 0, 1, 0, 1 / M_E, 1e-16},
                 {"sin(t)", 0, 2, 0, 1, 0},
                 {"t^3 - 2*t", 1, 2, -1, 4, 0},
                 {"t*(1 - t)", 0.499, 0.501, 0.249999, 0.25, 3e-6}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        feosm_pool pool = {0};
        feosm_interval range =
            feosm_law_bounds(parse_with(CASES[i].text, 0, 0, &pool),
                             &(feosm_point){.t = CASES[i].from}, &(feosm_point){.t = CASES[i].to});
        CHECK_THAT(fabs(range.low - CASES[i].low) <= CASES[i].excess &&
                       fabs(range.high - CASES[i].high) <= CASES[i].excess,
                   "%s lies in [%.17g, %.17g]", CASES[i].text, range.low, range.high);
        feosm_pool_release(&pool);
    }
}

static void a_narrow_beam_is_rough_only_where_it_shines(void **state)
{
    (void)state;
    feosm_pool pool = {0};
    const feosm_law *law = parse_with("3 + x + 7*exp(-(x/0.01)^2)", 0, 0, &pool);
    static const double BOXES[][3] = {{-1, 1, 7}, {0.5, 1, 0}, {0, 0.01, 0}};
    for (int i = 0; i < 3; i++)
        CHECK(feosm_law_enclose(law, &(feosm_point){.x = {BOXES[i][0]}},
                                &(feosm_point){.x = {BOXES[i][1]}})
                  .rough == BOXES[i][2]);
    feosm_pool_release(&pool);
}

/* Long enough for whole blocks of rows. A table's extremes are at its rows or the range's ends. */
static void tables_have_exact_bounds(void **state)
{
    (void)state;
    enum { ROWS = 1500 };
    uint64_t seed = 3;
    feosm_pool pool = {0};
    feosm_error err = {0};
    feosm_table *table = feosm_table_create(ROWS, &pool, &err);
    for (int i = 0; i < ROWS; i++) {
        table->argument[i] = i;
        table->value[i] = random_between(&seed, -1, 1);
    }
    for (int trial = 0; trial < 200; trial++) {
        table->steps = trial % 2;
        feosm_table_finish(table);
        double from = random_between(&seed, -50, ROWS), to = from + random_between(&seed, 0, 900);
        feosm_interval expected = feosm_interval_at(feosm_table_value(table, from));
        for (int i = (int)ceil(from); i < to + 1; i++)
            expected = feosm_interval_include(expected, feosm_table_value(table, fmin(i, to)));
        feosm_interval range = feosm_table_bounds(table, (feosm_interval){from, to}).value;
        CHECK(range.low == expected.low && range.high == expected.high);
    }
    feosm_pool_release(&pool);
}

static void breaks_are_found_however_they_are_spelled(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        int n_jumps, count;
        double moments[4];
    } CASES[] = {{"t >= 0.7 && t <= 0.7 + 1e-9 ? 1 : 0", 2, 2, {0.7, 0.7 + 1e-9}},
                 {"(t > 0)*(t < 1)", 1, 1, {1}},
                 {"max(0, 1 - abs(2*t/3e-4 - 1))", 0, 2, {1.5e-4, 3e-4}},
                 {"t - 1.7*floor(t/1.7) < 0.1", 4, 4, {0.1, 1.7, 1.8, 3.4}},
                 {"sin(2*t) > 0.5", 3, 3, {M_PI / 12, 5 * M_PI / 12, 13 * M_PI / 12}},
                 {"sign(1 - (t - 2)^2) + 1", 2, 2, {1, 3}},
                 {"abs(x) < 0.5 && t < 2 ? exp(-x^2) : 0", 1, 1, {2}},
                 {"t < 1 ? 0 : t > 0.5", 1, 1, {1}},
                 {"(t - t > 0) + (t > 3)", 1, 1, {3}},
                 {"(x < t) + exp(-t)", 0, 0, {0}}};
    for (size_t i = 0; i < 2 * sizeof CASES / sizeof *CASES; i++) {
        feosm_pool pool = {0};
        const feosm_law *law = parse_with(CASES[i / 2].text, 0, 0, &pool);
        feosm_point now = {.x = {-1}}, end = {.x = {1}, .t = 3.45};
        int count = 0;
        while ((now.t = feosm_law_next_break(law, &now, &end,
                                             i % 2 ? FEOSM_JUMPS : FEOSM_JUMPS_AND_KINKS)) <= end.t)
            CHECK_THAT(count < 4 && fabs(now.t - CASES[i / 2].moments[count++]) < 2e-15,
                       "%s breaks at %.17g", CASES[i / 2].text, now.t);
        CHECK_THAT(count == (i % 2 ? CASES[i / 2].n_jumps : CASES[i / 2].count), "%s has %d breaks",
                   CASES[i / 2].text, count);
        feosm_pool_release(&pool);
    }
}

static void faces_do_not_count_against_smoothness(void **state)
{
    (void)state;
    feosm_pool pool = {0};
    const feosm_law *law = parse_with("x < 0.5 ? abs(x) : x <= 1 ? x^2 : floor(x)", 0, 0, &pool);
    static const double BOXES[][3] = {{0, 0.5, 1},  {0.5, 1, 1},   {1, 2, 1},
                                      {-1, 0.1, 0}, {0.4, 0.6, 0}, {1.5, 2.5, 0}};
    for (int i = 0; i < 6; i++)
        CHECK(feosm_law_is_smooth(law, &(feosm_point){.x = {BOXES[i][0]}},
                                  &(feosm_point){.x = {BOXES[i][1]}}) == BOXES[i][2]);
    feosm_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounds_hold_every_sample),
        cmocka_unit_test(bounds_are_tight_enough_to_prune),
        cmocka_unit_test(a_narrow_beam_is_rough_only_where_it_shines),
        cmocka_unit_test(tables_have_exact_bounds),
        cmocka_unit_test(breaks_are_found_however_they_are_spelled),
        cmocka_unit_test(faces_do_not_count_against_smoothness)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
