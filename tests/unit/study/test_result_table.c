#include "check.h"
#include "study/results/result_table.h"

#include <math.h>
#include <string.h>

static void finds_names_that_hold_dots(void **state)
{
    (void)state;
    feosm_error err = {0};
    feosm_result_table table = {0};
    assert_int_equal(feosm_result_find(&table, FEOSM_ROOT, "regions.a"), FEOSM_NO_ENTRY);
    int regions = feosm_result_branch(&table, FEOSM_ROOT, "regions", &err);
    int a = feosm_result_branch(&table, regions, "a", &err);
    int dotted = feosm_result_branch(&table, regions, "a.1", &err);
    feosm_result_put(&table, a, "T_max", FEOSM_TEMPERATURE, 300, &err);
    int entry = feosm_result_put(&table, dotted, "T_max", FEOSM_TEMPERATURE, 400, &err);
    assert_int_equal(feosm_result_find(&table, FEOSM_ROOT, "regions.a.1.T_max"), entry);
    assert_int_equal(feosm_result_find(&table, FEOSM_ROOT, "regions.a.2.T_max"), FEOSM_NO_ENTRY);

    char hint[256];
    feosm_result_hint(&table, "regions.a.1.Tmax", hint, sizeof hint);
    assert_non_null(strstr(hint, "did you mean \"regions.a.1.T_max\""));
    feosm_result_table_release(&table);
}

static void an_error_stands_at_the_path_of_its_result(void **state)
{
    (void)state;
    enum { COUNT = 5000 };
    feosm_error err = {0};
    feosm_result_table table = {0};
    int list = feosm_result_put(&table, FEOSM_ROOT, "Z", FEOSM_LIST, 0, &err);
    for (int i = 0; i < COUNT; i++) {
        int item = feosm_result_item(&table, list, i, FEOSM_IMPEDANCE, i, &err);
        if (i % 2) feosm_result_set_error(&table, item, 0.5 * i, &err);
    }
    assert_int_equal(err.status, FEOSM_OK);
    for (int i = 0; i < COUNT; i++) {
        int item = feosm_result_at(&table, list, i);
        double error = feosm_result_error(&table, item);
        assert_true(feosm_result_value(&table, item) == i);
        assert_true(i % 2 ? error == 0.5 * i : isnan(error));
    }
    int entry = feosm_result_find(&table, FEOSM_ROOT, "estimated_error.Z.4001");
    assert_true(feosm_result_value(&table, entry) == 2000.5);
    assert_false(feosm_entry_is_quantity(&table.entries[entry]));
    feosm_result_table_release(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(finds_names_that_hold_dots),
                                       cmocka_unit_test(an_error_stands_at_the_path_of_its_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
