#include "check.h"

#include "output/escape.h"

#include <float.h>

typedef void speller(feosm_text *text, feosm_error *err, const char *string);

static void check_spelling(speller *spell, const char *given, const char *expected)
{
    feosm_error err = {0};
    feosm_text text = {0};
    spell(&text, &err, given);
    CHECK_OK(err.status, err);
    assert_string_equal(text.data, expected);
    feosm_free(text.data);
}

static void json_escapes_quotes_and_controls(void **state)
{
    (void)state;
    check_spelling(feosm_text_add_json, "", "\"\"");
    check_spelling(feosm_text_add_json, "a\"b\\c\n", "\"a\\\"b\\\\c\\u000a\"");
    check_spelling(feosm_text_add_json, "côté 100%s", "\"côté 100%s\"");
}

static void bytes_that_are_not_utf8_are_replaced(void **state)
{
    (void)state;
    check_spelling(feosm_text_add_json, "c\xF4t", "\"c\uFFFDt\"");            /* Latin-1 */
    check_spelling(feosm_text_add_json, "\xC0\xAF", "\"\uFFFD\uFFFD\"");      /* overlong */
    check_spelling(feosm_text_add_csv, "\xED\xA0\x80", "\uFFFD\uFFFD\uFFFD"); /* a surrogate */
    check_spelling(feosm_text_add_csv, "a\xE2\x82", "a\uFFFD\uFFFD");         /* cut short */
}

static void csv_cells_are_quoted_and_never_formulas(void **state)
{
    (void)state;
    check_spelling(feosm_text_add_csv, "hot-side", "hot-side");
    check_spelling(feosm_text_add_csv, "a,\"b\"", "\"a,\"\"b\"\"\"");
    check_spelling(feosm_text_add_csv, "=1+1", "'=1+1");
    check_spelling(feosm_text_add_csv, " @sum", "' @sum");
    check_spelling(feosm_text_add_csv, "-x;y", "\"'-x;y\"");
}

static void numbers_are_short_and_read_back_exactly(void **state)
{
    (void)state;
    const struct {
        double value;
        const char *digits;
    } numbers[] = {{700, "700"},       {-9.28e-5, "-9.28e-05"},
                   {1e60, "1e+60"},    {0.1 + 0.2, "0.30000000000000004"},
                   {NAN, "null"},      {DBL_MAX, "1.7976931348623157e+308"},
                   {-HUGE_VAL, "null"}};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        feosm_error err = {0};
        feosm_text text = {0};
        feosm_text_add_number(&text, &err, numbers[i].value);
        assert_string_equal(text.data, numbers[i].digits);
        feosm_free(text.data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(json_escapes_quotes_and_controls),
                                       cmocka_unit_test(bytes_that_are_not_utf8_are_replaced),
                                       cmocka_unit_test(csv_cells_are_quoted_and_never_formulas),
                                       cmocka_unit_test(numbers_are_short_and_read_back_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
