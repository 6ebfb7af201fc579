#include "base/text.h"
#include "check.h"

#include <stdio.h>

static feosm_status write_digits(void *context, feosm_error *err)
{
    (void)context;
    feosm_text text = {0};
    for (int i = 0; i < 300; i++)
        feosm_text_add(&text, err, "%d", i % 10);
    char *empty = feosm_string_format(err, "%s", "");
    if (!err->status) {
        CHECK(text.length == 300 && strlen(text.data) == 300 && empty[0] == '\0');
        for (int i = 0; i < 300; i++)
            CHECK(text.data[i] == '0' + i % 10);
    }
    feosm_free(empty);
    feosm_free(text.data);
    return err->status;
}

static void grows_and_survives_each_failed_allocation(void **state)
{
    (void)state;
    check_allocation_failures(write_digits, NULL);
}

static void suggests_the_nearest_name(void **state)
{
    (void)state;
    const char *const names[] = {"inner", "outer"};
    const char *const slips[] = {"outter", "oter", "OUTER", "uoter", "outar"};
    char hint[100];
    for (int k = 0; k < 5; k++) {
        feosm_name_hint(slips[k], names, 2, hint, sizeof hint);
        assert_string_equal(hint, "did you mean \"outer\"? choose from: inner, outer");
    }
    feosm_name_hint("copper_face", names, 2, hint, sizeof hint);
    assert_string_equal(hint, "choose from: inner, outer");
    feosm_name_hint("outer", NULL, 0, hint, sizeof hint);
    assert_string_equal(hint, "there are none");
}

static void cuts_a_long_hint_short(void **state)
{
    (void)state;
    const char *names[30];
    char hint[400], wrong[200];
    for (int i = 0; i < 30; i++)
        names[i] = "wall";
    snprintf(wrong, sizeof wrong, "%150s", "wall");
    feosm_name_hint(wrong, names, 30, hint, sizeof hint);
    CHECK(strstr(hint, "wall, wall and 6 more"));
    for (size_t size = 1; size < 60; size++) {
        memset(hint, '#', sizeof hint);
        feosm_name_hint("wal", names, 30, hint, size);
        CHECK(strlen(hint) == size - 1 && hint[size] == '#');
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(grows_and_survives_each_failed_allocation),
        cmocka_unit_test(suggests_the_nearest_name),
        cmocka_unit_test(cuts_a_long_hint_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
