/* An image through the C library, with each allocation failing in turn. */
#include "check.h"

#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

enum { WIDTH = 20, HEIGHT = 16, FILLED = 8 };

static const char CASE[] = "mesh = { file = 'layers.npy', voxel = 1 }\n"
                           "parameters.Rc = 1\n"
                           "materials.a = { values = 0, conductivity = 1 }\n"
                           "materials.b = { values = 1, conductivity = 4 }\n"
                           "contacts.ab = { between = ['a', 'b'], resistance = 'Rc' }\n"
                           "homogenization.axes = ['x']\n";

/* The first `filled` columns are of material b. */
static void write_layers(int filled, int width)
{
    FILE *file = fopen("layers.npy", "wb");
    char header[80];
    CHECK(file);
    snprintf(header, sizeof header, "{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d)}",
             HEIGHT, width);
    fprintf(file, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, 118, 0, header);
    for (int i = 0; i < width * HEIGHT; i++)
        fputc(i % width < filled, file);
    CHECK(fclose(file) == 0);
}

static double across(int filled, int width, double Rc)
{
    return width / (width - filled + filled / 4.0 + 2 * Rc);
}

static int enter_folder(void **state)
{
    static char folder[] = "/tmp/fe-osm-test-XXXXXX";
    *state = folder;
    FILE *text = mkdtemp(folder) && !chdir(folder) ? fopen("layers.toml", "w") : NULL;
    return !text || (fputs(CASE, text) < 0) | fclose(text);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place)
{
    (void)info, (void)kind, (void)place;
    return remove(path);
}

static int leave_folder(void **state)
{
    return chdir("/") || nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static feosm_status expect(feosm_case *c, const char *folder, double expected, feosm_error *err)
{
    feosm_results *results = NULL;
    double value = 0;
    if (!feosm_case_solve(c, &(feosm_options){.output_folder = folder, .threads = 1}, &results,
                          err) &&
        !feosm_run_value(results->runs[0], "effective_conductivity.0.0", &value, err))
        CHECK_NEAR(value, expected, 1e-10);
    feosm_results_destroy(results);
    return err->status;
}

static void follows_parameters_and_the_file(void **state)
{
    (void)state;
    feosm_error err = {0};
    feosm_case *c = NULL;
    write_layers(FILLED, WIDTH);
    CHECK_OK(feosm_case_load("layers.toml", &c, &err), err);
    CHECK_OK(expect(c, NULL, across(FILLED, WIDTH, 1), &err), err);
    CHECK_OK(feosm_case_set_parameter(c, "Rc", 7, &err), err);
    CHECK_OK(expect(c, NULL, across(FILLED, WIDTH, 7), &err), err);
    write_layers(3, 11);
    CHECK_OK(expect(c, NULL, across(3, 11, 7), &err), err);
    feosm_case_destroy(c);
}

static feosm_status solve(void *surfaces, feosm_error *err)
{
    feosm_case *c = NULL;
    char *text = NULL;
    if (!feosm_case_draft("layers.npy", NULL, &text, err) &&
        !feosm_case_load("layers.toml", &c, err) &&
        !feosm_case_set(c, "mesh.surfaces", surfaces, err))
        expect(c, "out", across(FILLED, WIDTH, 1), err);
    free(text);
    feosm_case_destroy(c);
    return err->status;
}

/* A run does without its estimate. */
static void survives_failed_allocations(void **state)
{
    (void)state;
    write_layers(FILLED, WIDTH);
    check_allocation_failures_or_coping(solve, "smooth");
    check_allocation_failures_or_coping(solve, "voxel");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(follows_parameters_and_the_file),
                                       cmocka_unit_test(survives_failed_allocations)};
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
