#include "check.h"

#include "output/names.h"

/* Each row is a run's name and the stem that it must get. */
static void check_stems(const char *const (*rows)[2], int count)
{
    const char *names[8];
    for (int i = 0; i < count; i++)
        names[i] = rows[i][0];
    feosm_error err = {0};
    feosm_stem *stems = feosm_stems_create(names, count, &err);
    CHECK(stems);
    for (int i = 0; i < count; i++)
        assert_string_equal(stems[i].text, rows[i][1]);
    feosm_free(stems);
}

static void ordinary_names_are_kept(void **state)
{
    (void)state;
    const char *const rows[][2] = {{"forward", "forward"}, {"été 1.5", "été 1.5"}, {"a-b", "a-b"}};
    check_stems(rows, 3);
}

static void no_name_leaves_the_folder_or_breaks_xml(void **state)
{
    (void)state;
    const char *const rows[][2] = {{"../up", "_._up"}, {"/abs", "_abs"},      {"", "_"},
                                   {"-rf", "_rf"},     {"<a&\"b>", "_a__b_"}, {"a\\b\n", "a_b_"}};
    check_stems(rows, 6);
}

static void runs_never_share_a_file(void **state)
{
    (void)state;
    const char *const rows[][2] = {{"a/b", "a_b~1"},
                                   {"a_b", "a_b"},
                                   {"A_B", "A_B~3"},
                                   {"a_b_contacts", "a_b_contacts~4"},
                                   {"a_b~1", "a_b_1"}};
    check_stems(rows, 5);
}

static void long_names_are_cut_between_characters(void **state)
{
    (void)state;
    char name[3 * 200 + 1] = "", stem[3 * 34 + 1] = "";
    for (size_t i = 0; i < 200; i++)
        memcpy(name + 3 * i, "€", sizeof "€");
    memcpy(stem, name, sizeof stem - 1);
    const char *const rows[][2] = {{name, stem}};
    check_stems(rows, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(ordinary_names_are_kept),
                                       cmocka_unit_test(no_name_leaves_the_folder_or_breaks_xml),
                                       cmocka_unit_test(runs_never_share_a_file),
                                       cmocka_unit_test(long_names_are_cut_between_characters)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
