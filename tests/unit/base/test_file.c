/* Each test runs in a folder of its own, and fails if it leaves anything there but `target`. */
#include "base/file.h"
#include "check.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

static const char target[] = "target.txt";

static int enter_folder(void **state)
{
    static char folder[32];
    *state = memcpy(folder, "feosm-file-XXXXXX", sizeof "feosm-file-XXXXXX");
    return !mkdtemp(folder) || chdir(folder);
}

static int leave_folder(void **state)
{
    unlink(target);
    return chdir("..") || rmdir(*state);
}

static feosm_status write_text(const char *path, const char *text, feosm_error *err)
{
    feosm_writer *writer = NULL;
    feosm_writer_open(path, &writer, err);
    feosm_writer_bytes(writer, text, 1, err);
    feosm_writer_print(writer, err, "%s", text + 1);
    return feosm_writer_finish(writer, err);
}

static void check_target(const char *expected)
{
    char found[32] = "";
    FILE *file = fopen(target, "r");
    CHECK(file && fgets(found, sizeof found, file));
    fclose(file);
    assert_string_equal(found, expected);
}

static void replaces_a_file_only_when_finished(void **state)
{
    (void)state;
    feosm_error err = {0};
    feosm_writer *kept = NULL, *dropped = NULL;
    CHECK_OK(write_text(target, "old", &err), err);
    CHECK_OK(feosm_writer_open(target, &kept, &err), err);
    CHECK_OK(feosm_writer_open(target, &dropped, &err), err);
    feosm_writer_print(kept, &err, "new");
    feosm_writer_print(dropped, &err, "unwanted");
    check_target("old");
    CHECK_OK(feosm_writer_finish(kept, &err), err);
    feosm_error_set(&err, FEOSM_ERROR_INPUT, "stop");
    CHECK(feosm_writer_finish(dropped, &err) == FEOSM_ERROR_INPUT);
    check_target("new");
}

/* A limit on the size of files stands in for a full disk. A short text fails only on closing. */
static void keeps_the_old_file_when_writing_fails(void **state)
{
    (void)state;
    static char long_text[100000];
    memset(long_text, 'x', sizeof long_text - 1);
    feosm_error err = {0}, early = {0}, late = {0};
    CHECK_OK(write_text(target, "old", &err), err);
    struct rlimit before;
    signal(SIGXFSZ, SIG_IGN);
    CHECK(!getrlimit(RLIMIT_FSIZE, &before));
    CHECK(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, before.rlim_max}));
    write_text(target, long_text, &early);
    write_text(target, "too long", &late);
    CHECK(!setrlimit(RLIMIT_FSIZE, &before));
    CHECK(early.status == FEOSM_ERROR_SYSTEM && late.status == FEOSM_ERROR_SYSTEM);
    CHECK_SAYS(early, "cannot write target.txt");
    CHECK_SAYS(late, "cannot write target.txt");
    check_target("old");
}

static void creates_folders_with_their_parents(void **state)
{
    (void)state;
    feosm_error err = {0}, no_folder = {0}, on_folder = {0}, on_file = {0};
    CHECK(write_text("a/b/c", "text", &no_folder) == FEOSM_ERROR_SYSTEM);
    CHECK_SAYS(no_folder, "cannot write a/b/c");
    for (int again = 0; again < 2; again++)
        CHECK_OK(feosm_folder_create("a//b/", &err), err);
    CHECK_OK(write_text("a/b/c", "text", &err), err);
    CHECK(write_text("a/b", "text", &on_folder) == FEOSM_ERROR_SYSTEM);
    CHECK(feosm_folder_create("a/b/c/d", &on_file) == FEOSM_ERROR_SYSTEM);
    CHECK_SAYS(on_file, "cannot create the folder a/b/c:");
    CHECK(!unlink("a/b/c") && !rmdir("a/b") && !rmdir("a"));
}

static void check_refusal(const char *path, size_t limit, const char *words)
{
    feosm_error err = {0};
    char *bytes = NULL;
    size_t size = 0;
    CHECK(feosm_file_read(path, "case.toml:3", limit, &bytes, &size, &err) == FEOSM_ERROR_INPUT);
    CHECK(!bytes);
    CHECK_SAYS(err, words);
}

static void says_why_it_cannot_read(void **state)
{
    (void)state;
    feosm_error err = {0};
    check_refusal(target, 10, "case.toml:3: cannot read target.txt: No such file");
    check_refusal(".", 10, "Is a directory");
    CHECK_OK(write_text(target, "four", &err), err);
    check_refusal(target, 3, "longer than the limit of 3 bytes");
}

static feosm_status write_and_read(void *context, feosm_error *err)
{
    char *bytes = NULL;
    size_t size = 0;
    if (!write_text(target, context, err) &&
        !feosm_file_read(target, NULL, strlen(context), &bytes, &size, err))
        CHECK(size == strlen(context) && !strcmp(bytes, context));
    feosm_free(bytes);
    return err->status;
}

static void reads_back_and_survives_each_failed_allocation(void **state)
{
    (void)state;
    static char text[20000];
    for (size_t i = 0; i + 1 < sizeof text; i++)
        text[i] = (char)(1 + i % 113);
    check_allocation_failures(write_and_read, text);
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(replaces_a_file_only_when_finished),
        IN_FOLDER(keeps_the_old_file_when_writing_fails),
        IN_FOLDER(creates_folders_with_their_parents),
        IN_FOLDER(says_why_it_cannot_read),
        IN_FOLDER(reads_back_and_survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
