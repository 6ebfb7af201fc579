/* The launcher and its cache, with a shell script in the place of Gmsh. */
#include "maker.h"

#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* Notes its arguments and environment, and writes one triangle unless `act` ends it first. */
static const char IMPOSTOR[] =
    "#!/bin/sh\nPATH=/usr/bin:/bin\necho \"$* [$OMPI_X$PMIX_X$PMI_X]\" >> calls\n"
    "while [ \"$1\" != -o ]; do shift; done\n. ./act\n"
    "printf '$MeshFormat\\n2.2 0 8\\n$EndMeshFormat\\n$Nodes\\n3 1 0 0 0 2 1 0 0 3 0 1 "
    "0\\n$EndNodes\\n"
    "$Elements\\n1 1 2 1 1 1 2 3\\n$EndElements\\n' > \"$2\"\n";

static char folder[64], calls[8192];
static bool warned;

static void put_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && !fclose(file));
}

static int enter_folder(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/fe-osm-test-XXXXXX");
    CHECK(mkdtemp(folder) && !chdir(folder));
    put_file("gmsh", IMPOSTOR);
    put_file("act", "");
    put_file("calls", "");
    put_file("a.geo", "DefineConstant[ size = 1 ];\nPoint(1) = {0, 0, 0, size};\n");
    return chmod("gmsh", 0700) || setenv("PATH", folder, 1) || setenv("XDG_CACHE_HOME", folder, 1);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info;
    (void)kind;
    (void)walk;
    return remove(path);
}

static int leave_folder(void **state)
{
    (void)state;
    return chdir("/") || nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static int count_calls(void)
{
    FILE *file = fopen("calls", "r");
    CHECK(file);
    calls[fread(calls, 1, sizeof calls - 1, file)] = '\0';
    fclose(file);
    int count = 0;
    for (const char *c = calls; *c; c++)
        count += *c == '\n';
    return count;
}

/* Counts the files in the cache, and overwrites them with `text` unless it is NULL. */
static int visit_cache(const char *text)
{
    DIR *listing = opendir("fe-osm");
    int count = 0;
    CHECK(listing);
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char path[300];
        snprintf(path, sizeof path, "fe-osm/%s", entry->d_name);
        if (entry->d_name[0] != '.' && ++count && text) put_file(path, text);
    }
    closedir(listing);
    return count;
}

static void note_warning(void *context, feosm_level level, const char *text)
{
    (void)context;
    (void)text;
    warned = warned || level == FEOSM_WARNING;
}

static bool asked_to_stop(void *context)
{
    (void)context;
    return !access("stop", F_OK);
}

static feosm_status mesh_with(void *number, feosm_error *err)
{
    const feosm_mesh_source source = {.path = "a.geo",
                                      .where = "case.toml:3",
                                      .n_numbers = number != NULL,
                                      .numbers = number,
                                      .scale = 2};
    const feosm_options options = {.message = note_warning, .interrupted = asked_to_stop};
    feosm_mesh *mesh = NULL;
    warned = false;
    if (!feosm_mesh_load(&source, &options, &mesh, err)) CHECK(mesh && mesh->measure == 2);
    feosm_mesh_destroy(mesh);
    return err->status;
}

/* Returns how often Gmsh has been started so far. */
static int mesh_at(double size)
{
    feosm_error err = {0};
    CHECK_OK(mesh_with(&(feosm_value){"size", size}, &err), err);
    return count_calls();
}

static void the_cache_follows_all_inputs(void **state)
{
    (void)state;
    CHECK(!setenv("OMPI_X", "a", 1) && !setenv("PMIX_X", "b", 1) && !setenv("PMI_X", "c", 1));
    CHECK(mesh_at(0.5) == 1 && strstr(calls, "-setnumber size 0.5 a.geo []"));
    CHECK(mesh_at(0.5) == 1 && mesh_at(0.25) == 2 && mesh_at(0.5) == 2 &&
          visit_cache("$Mesh") == 2);
    CHECK(mesh_at(0.5) == 3 && !mkdir("parts", 0700));
    put_file("a.geo", "Include \"parts/b.txt\";");
    put_file("parts/b.txt", "Merge \"c.step\"; x = size;");
    put_file("parts/c.step", "one");
    CHECK(mesh_at(0.5) == 4 && visit_cache(NULL) == 3 && mesh_at(0.5) == 4);
    put_file("parts/c.step", "two");
    CHECK(mesh_at(0.5) == 5);
    put_file("a.geo", "Include Sprintf(\"%g.geo\", size);");
    CHECK(mesh_at(0.5) == 6 && visit_cache(NULL) == 4 && mesh_at(0.5) == 7);
}

static void numbers_must_have_an_effect(void **state)
{
    (void)state;
    const char *const refused[][2] = {
        {"DefineConstant[ sise = {1, Name \"size\"} ]; // size\n", "did you mean \"sise\""},
        {"/* size */\nsize = 2; x = size;", "a.geo:2: this assignment overwrites"},
        {"DefineConstant[ size = 1 ];\n\nsize = 2; x = size;", "a.geo:3"}};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        feosm_error err = {0};
        put_file("a.geo", refused[i][0]);
        CHECK(mesh_with(&(feosm_value){"size", 1}, &err) == FEOSM_ERROR_INPUT);
        CHECK_SAYS(err, refused[i][1]);
    }
    put_file("a.geo", "If (!Exists(size)) size = 1; EndIf size = size / 1000;\n");
    CHECK(mesh_at(1) == 1 && !warned);
    put_file("a.geo", "DefineConstant[ size = 1 ];");
    CHECK(mesh_at(1) == 2 && warned);
    put_file("a.geo", "x = size; y = 1;");
    CHECK(mesh_at(1) == 3 && warned);
}

static void failures_reach_the_user_and_leave_nothing(void **state)
{
    (void)state;
    const struct {
        const char *act, *says;
        feosm_status status;
    } failures[] = {
        {"echo 'Error   : line 3: no such point' >&2", "line 3: no such point", FEOSM_ERROR_INPUT},
        {"exit 0", "wrote no mesh", FEOSM_ERROR_INPUT},
        {"echo no library; exit 127", "no library", FEOSM_ERROR_SYSTEM},
        {"kill -9 $$", "signal", FEOSM_ERROR_SYSTEM},
        {"echo '$MeshFormat' > \"$2\"; exit 0", "disk has room", FEOSM_ERROR_SYSTEM},
        {"touch stop; exec sleep 1000", "interrupt", FEOSM_ERROR_SYSTEM},
        {NULL, "install Gmsh", FEOSM_ERROR_SYSTEM}};
    for (size_t i = 0; i < sizeof failures / sizeof *failures; i++) {
        feosm_error err = {0};
        if (failures[i].act)
            put_file("act", failures[i].act);
        else
            CHECK(!remove("gmsh") && !remove("stop"));
        CHECK_THAT(mesh_with(NULL, &err) == failures[i].status, "%zu: %s", i, err.message);
        CHECK_SAYS(err, failures[i].says);
        CHECK(visit_cache(NULL) == 0);
    }
}

static void meshing_needs_no_cache(void **state)
{
    (void)state;
    CHECK(!setenv("XDG_CACHE_HOME", "/dev/null", 1) && !setenv("HOME", "/dev/null", 1));
    CHECK(mesh_at(1) == 1 && strstr(calls, ".msh") && mesh_at(1) == 2);
}

static feosm_status mesh_anew(void *number, feosm_error *err)
{
    ((feosm_value *)number)->value++;
    return mesh_with(number, err);
}

static void meshing_reports_running_out_of_memory(void **state)
{
    (void)state;
    check_allocation_failures(mesh_anew, &(feosm_value){"size", 0});
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(the_cache_follows_all_inputs), IN_FOLDER(numbers_must_have_an_effect),
        IN_FOLDER(failures_reach_the_user_and_leave_nothing), IN_FOLDER(meshing_needs_no_cache),
        IN_FOLDER(meshing_reports_running_out_of_memory)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
