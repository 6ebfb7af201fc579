#include "check.h"
#include "output/digits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void keeps_the_digits_that_the_error_leaves(void **state)
{
    (void)state;
    assert_string_equal(feosm_digits_of(119452.3, 64).text, "119450 ± 70");
    assert_string_equal(feosm_digits_of(74.43217, 0.0123).text, "74.432 ± 0.013");
    assert_string_equal(feosm_digits_of(-0.001, 0.3).text, "0.0 ± 0.4");
    assert_string_equal(feosm_digits_of(1.23456e-7, 4e-10).text, "(1.235 ± 0.005)e-7");
    assert_string_equal(feosm_digits_of(700, 0).text, "700");
    assert_string_equal(feosm_digits_of(74.43217, NAN).text, "74.43217");
    assert_string_equal(feosm_digits_of(74.43217, INFINITY).text, "74.43 (singular)");
}

static void the_printed_range_holds_the_true_one(void **state)
{
    (void)state;
    for (int i = 1; i < 2000; i++) {
        double value = 500 + 400 * sin(i), error = pow(10, -1.5 + 3.5 * cos(7.0 * i));
        feosm_digits digits = feosm_digits_of(value, error);
        char *end = NULL;
        double shown = strtod(digits.text, &end), bound = strtod(end + strlen(" ± "), NULL);
        assert_true(fabs(shown - value) + error <= bound * (1 + 1e-6));
        assert_true(bound <= 1.61 * error);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(keeps_the_digits_that_the_error_leaves),
                                       cmocka_unit_test(the_printed_range_holds_the_true_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
