#include "sample.h"

#include "formula/parser.h"

#define SOURCE                                                                                     \
    MESH "parameters = { a = 2, min = 7, '\u03BA' = 5, T1 = 9 }\n"                                 \
         "materials.m = { conductivity = 1, source = '%s' }\n"

static const feosm_point AT = {.x = {0.5, -2, 3}, .T = 400};

static void values_agree_with_c(void **state)
{
    (void)state;
    const double x = AT.x[0], y = AT.x[1], z = AT.x[2], T = AT.T;
    const struct {
        const char *text;
        double value;
    } formulas[] = {{"5.5 + 34.5*exp(-0.0033*(T - 237))", 5.5 + 34.5 * exp(-0.0033 * (T - 237))},
                    {"x**2 + y^3 - z**-1", 0.25 - 8 - 1 / z},
                    {"-z^2", -9},
                    {"2^z^2", 512},
                    {"2^-x*4", 4 / sqrt(2)},
                    {"1 - T - 2*T - (3 - T)", -2 - 2 * T},
                    {"T/4/5 - 8/T*2", 20 - 0.04},
                    {"1 - -T * --x + +y", 1 + T * x + y},
                    {".5 + 5. + 1E2 + 1e-2 + 2.e+1", 125.51},
                    {"log(T) + ln(z) + log10(1000) + log2(8)", log(T * z) + 6},
                    {"min(T, 3, a) + max(0,y) + min", 9},
                    {"pow(z, a) + atan2(y, x) + erf(x) + erfc(x)", 10 + atan2(y, x)},
                    {"floor(-x) + ceil(x) + rint(2.6) + abs(y) + sign(y) + sqrt(T)", 24},
                    {"sin(x) + cos(x) + tan(x) + asin(x) + acos(x) + atan(x)",
                     sin(x) + cos(x) + tan(x) + M_PI / 2 + atan(x)},
                    {"asinh(sinh(y)) + acosh(cosh(z)) + atanh(tanh(x))", x + y + z},
                    {"rint(x) + 10*rint(2.5) + 100*rint(3.5) + 1000*rint(-1.5)", -1580},
                    {"T > 300 && T <= 400 ? 1 : 2", 1},
                    {"T < 300 ? 1 : T != 400 || x == 1 ? 2 : 3", 3},
                    {"(0.5 && 1) + (0 || 0.5) + (x < 0 || 0) + max(1 && 0, -1)", 2},
                    {"(T >= 400)*\u03BA + T1", 14},
                    {"413 \u2212 a\u00D7T\u00A0+ 2\u00B7x", -386}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(formulas); i++) {
        CHECK_READS(s, SOURCE, formulas[i].text);
        double value = feosm_law_value(s.setup->materials->source, &AT);
        CHECK_THAT(fabs(value - formulas[i].value) <= 1e-14 * fabs(value), "%s is %.17g",
                   formulas[i].text, value);
    }
    CHECK_READS(s, SOURCE, "pi");
    CHECK(feosm_law_value(s.setup->materials->source, &AT) == M_PI);
    sample_release(&s);
}

/* Each alone, so that two that are swapped do not cancel. */
static void each_function_has_its_meaning(void **state)
{
    (void)state;
    const double ln2 = M_LN2, erf_half = 0.5204998778130465;
    const struct {
        const char *text;
        double value;
    } calls[] = {{"exp(1)", M_E},       {"log(2)", ln2},
                 {"ln(2)", ln2},        {"log10(1e5)", 5},
                 {"log2(32)", 5},       {"sqrt(6.25)", 2.5},
                 {"pow(-2, 3)", -8},    {"sin(pi/6)", 0.5},
                 {"cos(pi/3)", 0.5},    {"tan(pi/4)", 1},
                 {"asin(x)", M_PI / 6}, {"acos(x)", M_PI / 3},
                 {"atan(1)", M_PI / 4}, {"atan2(1, -1)", 0.75 * M_PI},
                 {"sinh(ln(2))", 0.75}, {"cosh(ln(2))", 1.25},
                 {"tanh(ln(2))", 0.6},  {"asinh(-0.75)", -ln2},
                 {"acosh(1.25)", ln2},  {"atanh(0.6)", ln2},
                 {"erf(x)", erf_half},  {"erfc(x)", 1 - erf_half},
                 {"abs(y)", 2},         {"sign(y)", -1},
                 {"sign(0)", 0},        {"floor(-x)", -1},
                 {"floor(1.7)", 1},     {"ceil(-1.7)", -1},
                 {"ceil(1.2)", 2},      {"rint(2.5)", 2},
                 {"rint(-3.5)", -4},    {"rint(2.6)", 3},
                 {"min(z, y, x)", -2},  {"max(x, z, y)", 3}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(calls); i++) {
        CHECK_READS(s, SOURCE, calls[i].text);
        double value = feosm_law_value(s.setup->materials->source, &AT);
        CHECK_THAT(fabs(value - calls[i].value) <= 1e-15 * fabs(value), "%s is %.17g",
                   calls[i].text, value);
    }
    sample_release(&s);
}

static void laws_tell_what_they_read(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, SOURCE, "a*sin(pi/2)");
    CHECK(feosm_law_uses(s.setup->materials->source) == 0);
    CHECK_READS(s, SOURCE, "z*T");
    CHECK(feosm_law_uses(s.setup->materials->source) == (FEOSM_USES_POSITION | FEOSM_USES_T));
    assert_string_equal(feosm_law_where(s.setup->materials->source),
                        "a.toml:3: materials.m.source");
    feosm_law_checked(s.setup->materials->source, &AT, FEOSM_FRACTION, &s.err);
    CHECK_SAYS(s.err, "is 1200 at z = 3, T = 400, but must be between 0 and 1");
    sample_release(&s);
}

static void slips_are_refused(void **state)
{
    (void)state;
    static const refusal SLIPS[] = {{"0,5", {"decimal point"}},
                                    {"exp(0,5*T)", {"decimal point"}},
                                    {"(0,5)*T", {"decimal point"}},
                                    {"max(0,5*T, 1)", {"decimal comma"}},
                                    {"T=3", {"assign"}},
                                    {"T += 3", {"must come before"}},
                                    {"300 < T < 400", {"chain"}},
                                    {"2T", {"operator"}},
                                    {"5 W/m", {"units"}},
                                    {"a(1 + T)", {"not a function"}},
                                    {"exq(T)", {"did you mean \"exp\""}},
                                    {"aa*T", {"unknown name \"aa\"", "did you mean \"a\""}},
                                    {"_pi", {"did you mean \"pi\""}},
                                    {"e^T", {"exp(x)"}},
                                    {"300/t", {"steady"}},
                                    {"Tmean1", {"crosses a contact"}},
                                    {"max(T)", {"two arguments"}},
                                    {"pow(1, 2, 3)", {"two arguments"}},
                                    {"T > 1 ? 2", {"condition ? this : that"}},
                                    {"T : 2", {"condition ? this : that"}},
                                    {"(T", {"never closed"}},
                                    {"T)", {"no ("}},
                                    {"", {"ends"}},
                                    {"1e999*T", {"too large"}},
                                    {"1/(a - 2)", {"division by zero"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(SLIPS); i++) {
        check_refusal(sample_read(&s, SOURCE, SLIPS[i].text), &s.err, &SLIPS[i]);
        CHECK_SAYS(s.err, "a.toml:3: materials.m.source");
    }
    sample_release(&s);
}

static void limits_are_reached_but_not_passed(void **state)
{
    (void)state;
    static char text[FEOSM_MAX_FORMULA_LENGTH + 2];
    sample s = {0};
    for (int i = 0; i < FEOSM_MAX_FORMULA_LENGTH - 1; i++)
        text[i] = "x+z+"[i % 4];
    CHECK_READS(s, SOURCE, text);
    CHECK(feosm_law_value(s.setup->materials->source, &AT) == 3.5 * FEOSM_MAX_FORMULA_LENGTH / 4);
    CHECK(feosm_law_bounds(s.setup->materials->source, &(feosm_point){.T = 0}, &AT).high ==
          3.5 * FEOSM_MAX_FORMULA_LENGTH / 4);
    memcpy(text + FEOSM_MAX_FORMULA_LENGTH - 1, "+1", 3);
    check_refusal(sample_read(&s, SOURCE, text), &s.err,
                  &(refusal){"long", {"limit of 10000", "as a table"}});
    memset(text, '(', FEOSM_MAX_PARENTHESES + 1);
    text[FEOSM_MAX_PARENTHESES + 1] = '\0';
    check_refusal(sample_read(&s, SOURCE, text), &s.err, &(refusal){"deep", {"limit of 100"}});
    sample_release(&s);
}

/* Two runs share one formula. */
static void threads_do_not_disturb_each_other(void **state)
{
    (void)state;
    sample s = {0};
    feosm_setup *second = NULL;
    CHECK_READS(s, SOURCE "sweep.a = [2, 3]", "a*T + x*(T - x)");
    CHECK_OK(feosm_plan_setup(s.plan, 1, 0, &second, &s.err), s.err);
    int n_wrong = 0;
#pragma omp parallel for num_threads(4) reduction(+ : n_wrong)
    for (int i = 0; i < 400000; i++) {
        const feosm_law *law = (i % 2 ? second : s.setup)->materials->source;
        n_wrong += feosm_law_value(law, &(feosm_point){.x = {3}, .T = i}) != (5 + i % 2) * i - 9;
    }
    assert_int_equal(n_wrong, 0);
    feosm_setup_destroy(second);
    sample_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(values_agree_with_c),
                                       cmocka_unit_test(each_function_has_its_meaning),
                                       cmocka_unit_test(laws_tell_what_they_read),
                                       cmocka_unit_test(slips_are_refused),
                                       cmocka_unit_test(limits_are_reached_but_not_passed),
                                       cmocka_unit_test(threads_do_not_disturb_each_other)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
