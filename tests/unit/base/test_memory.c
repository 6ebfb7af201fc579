#include "base/memory.h"
#include "base/room.h"
#include "check.h"

#include <omp.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

static void allocates_zeros_of_any_size(void **state)
{
    (void)state;
    const size_t sizes[] = {0, 1, 5 << 20};
    for (int round = 0; round < 6; round++) {
        feosm_error err = {0};
        const size_t size = sizes[round % 3];
        char *block = FEOSM_NEW(char, size, &err);
        CHECK(block && !err.status);
        CHECK(size == 0 || (block[0] == 0 && !memcmp(block, block + 1, size - 1)));
        memset(block, 1, size);
        feosm_free(block);
    }
}

static void refuses_a_size_that_overflows(void **state)
{
    (void)state;
    feosm_error err = {0};
    CHECK(!FEOSM_NEW(double, SIZE_MAX / 8 + 2, &err));
    CHECK(err.status == FEOSM_ERROR_SYSTEM);
    CHECK_SAYS(err, "out of memory");
    feosm_error_clear(&err);
    CHECK(!FEOSM_NEW(char, -1, &err) && err.status == FEOSM_ERROR_SYSTEM);
}

static void keeps_an_array_as_it_grows_or_fails_to(void **state)
{
    (void)state;
    feosm_error err = {0};
    size_t *items = NULL, capacity = 0;
    int n_growths = 0;
    for (size_t i = 0; i < 1000; i++) {
        n_growths += i == capacity;
        CHECK_OK(feosm_reserve(&items, &capacity, i + 1, sizeof *items, &err), err);
        CHECK(items && capacity > i);
        items[i] = i;
    }
    CHECK(n_growths < 12);
    const size_t before = capacity;
    CHECK(feosm_reserve(&items, &capacity, SIZE_MAX / 4, sizeof *items, &err) ==
          FEOSM_ERROR_SYSTEM);
    CHECK(capacity == before);
    for (size_t i = 0; i < 1000; i++)
        CHECK(items[i] == i);
    feosm_free(items);
}

static feosm_status make_copies(void *context, feosm_error *err)
{
    char *text = feosm_string_copy(context, err);
    feosm_index *sevens = feosm_indices_create(3, 7, err);
    void *nothing = feosm_duplicate(NULL, 0, 1, err);
    if (!err->status) CHECK(nothing && !strcmp(text, context) && sevens[0] == 7 && sevens[2] == 7);
    feosm_free(nothing);
    feosm_free(sevens);
    feosm_free(text);
    return err->status;
}

static void copies_survive_each_failed_allocation(void **state)
{
    (void)state;
    check_allocation_failures(make_copies, "copper");
}

static void keeps_the_first_error(void **state)
{
    (void)state;
    feosm_error err = {0};
    feosm_error_set(&err, FEOSM_ERROR_INPUT, "line %d%*s", 3, 2 * (int)sizeof err.message, "");
    CHECK(!FEOSM_NEW(char, -1, &err));
    CHECK(err.status == FEOSM_ERROR_INPUT && strlen(err.message) == sizeof err.message - 1);
    CHECK_SAYS(err, "line 3");
}

static size_t address_space_in_use(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fgets(line, sizeof line, file));
    fclose(file);
    return strtoull(line, NULL, 10) * (size_t)getpagesize();
}

static void finds_the_room_under_a_limit(void **state)
{
    (void)state;
    enum { ROOM = 64 << 20 };
    feosm_error fits = {0}, too_much = {0}, few_threads = {0}, many_threads = {0};
    struct rlimit before;
    CHECK(!getrlimit(RLIMIT_AS, &before));
    const struct rlimit lowered = {address_space_in_use() + ROOM, before.rlim_max};
    CHECK(!setrlimit(RLIMIT_AS, &lowered));
    const double limit = feosm_room_limit(), total = feosm_room_total();
    feosm_room_check(ROOM / 2, "a test", &fits);
    feosm_room_check(2 * ROOM, "a test", &too_much);
    omp_set_num_threads(200);
    feosm_room_start_threads(&many_threads);
    omp_set_num_threads(2);
    feosm_room_start_threads(&few_threads);
    CHECK(!setrlimit(RLIMIT_AS, &before));
    CHECK(limit == (double)lowered.rlim_cur && total > 0 && total <= limit);
    CHECK(!fits.status && !few_threads.status);
    CHECK_SAYS(too_much, "out of memory (135 MB more are needed for a test)");
    CHECK_SAYS(many_threads, "needed for threads");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(allocates_zeros_of_any_size),
        cmocka_unit_test(refuses_a_size_that_overflows),
        cmocka_unit_test(keeps_an_array_as_it_grows_or_fails_to),
        cmocka_unit_test(copies_survive_each_failed_allocation),
        cmocka_unit_test(keeps_the_first_error),
        cmocka_unit_test(finds_the_room_under_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
