/* Fails each allocation of a whole solve in turn. */
#include "check.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { COLUMNS = 6, ROWS = 2 };

static const char CASE[] =
    "mesh = { file = 'bar.msh', scale = 'size' }\n"
    "accuracy.estimate = false\n"
    "[parameters]\n"
    "hot = 400\n"
    "size = 1\n"
    "[materials]\n"
    "1 = { conductivity = '1 + T/300', density = 1, specific_heat = 'T' }\n"
    "2 = { conductivity = 2, source = 'x', density = 1, specific_heat = 1 }\n"
    "3 = { conductivity = 3, exact = 300, density = 1, specific_heat = 1 }\n"
    "[contacts]\n"
    "loose = { between = ['1', '2'], resistance = '100/T' }\n"
    "tight = { between = ['2', '3'], resistance = 0 }\n"
    "[boundaries]\n"
    "4.temperature = 'hot'\n"
    "5.convection = { h = 5, ambient = 300 }\n"
    "[probes]\n"
    "p = [1.5, 0.5]\n"
    "[solver]\n"
    "tolerance = 1e-3\n";

static int node_at(int i, int j)
{
    return 1 + i * (ROWS + 1) + j;
}

/* Three materials side by side, between the boundaries 4 and 5. */
static void write_mesh(FILE *file)
{
    fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", node_at(COLUMNS, ROWS));
    for (int n = 0; n < node_at(COLUMNS, ROWS); n++)
        fprintf(file, "%d %d %d 0\n", n + 1, n / (ROWS + 1), n % (ROWS + 1));
    fprintf(file, "$EndNodes\n$Elements\n%d\n", (COLUMNS + 2) * ROWS);
    for (int j = 0, id = 1; j < ROWS; j++) {
        for (int i = 0; i < COLUMNS; i++)
            fprintf(file, "%d 3 2 %d 1 %d %d %d %d\n", id++, 1 + i / 2, node_at(i, j),
                    node_at(i + 1, j), node_at(i + 1, j + 1), node_at(i, j + 1));
        for (int end = 0; end < 2; end++)
            fprintf(file, "%d 1 2 %d 1 %d %d\n", id++, 4 + end, node_at(end * COLUMNS, j),
                    node_at(end * COLUMNS, j + 1));
    }
    fprintf(file, "$EndElements\n");
}

static int enter_folder(void **state)
{
    static char folder[] = "/tmp/fe-osm-test-XXXXXX";
    *state = folder;
    if (!mkdtemp(folder) || chdir(folder)) return 1;
    FILE *mesh = fopen("bar.msh", "w"), *text = fopen("bar.toml", "w");
    CHECK(mesh && text);
    write_mesh(mesh);
    fputs(CASE, text);
    return fclose(mesh) | fclose(text);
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

typedef struct {
    const char *key, *value;
    double probe; /* what a solve with enough memory gives; 0 until known */
} variant;

static feosm_status solve(void *context, feosm_error *err)
{
    variant *v = context;
    feosm_case *c = NULL;
    feosm_results *results = NULL;
    feosm_options options = {.output_folder = "out", .threads = 1};
    if (!strcmp(v->key, "sweep")) options = (feosm_options){.threads = 2};
    if (!feosm_case_load("bar.toml", &c, err) && !feosm_case_set(c, v->key, v->value, err) &&
        !feosm_case_solve(c, &options, &results, err)) {
        CHECK(results->converged);
        if (v->probe == 0) v->probe = results->runs[0]->last->probes[0].value;
        CHECK_NEAR(results->runs[0]->last->probes[0].value, v->probe, 0);
    }
    feosm_results_destroy(results);
    feosm_case_destroy(c);
    return err->status;
}

/* Some work can be done without, such as the estimate. */
static void check_variant(variant v)
{
    feosm_error err = {0};
    CHECK_OK(solve(&v, &err), err);
    check_allocation_failures_or_coping(solve, &v);
}

static void in_split_regions(void **state)
{
    (void)state;
    check_variant((variant){"solver.subdomains", "4", 0});
}

static void in_the_estimate(void **state)
{
    (void)state;
    check_variant((variant){"accuracy.estimate", "true", 0});
}

static void in_a_transient(void **state)
{
    (void)state;
    check_variant((variant){"time", "{ end = 2, step = 1, initial = 300 }", 0});
}

static void with_faces_and_regions_chosen(void **state)
{
    (void)state;
    check_variant(
        (variant){"boundaries.lid", "{ where = 'y > 1', region = '[12]', heat_flux = 9 }", 0});
}

static void side_by_side(void **state)
{
    (void)state;
    check_variant((variant){"sweep", "{ size = [1, 2] }", 0});
}

static feosm_status describe(void *context, feosm_error *err)
{
    char *text[2] = {NULL, NULL};
    (void)context;
    if (!feosm_mesh_inspect("bar.msh", true, NULL, &text[0], err))
        feosm_case_draft("bar.msh", NULL, &text[1], err);
    free(text[0]);
    free(text[1]);
    return err->status;
}

static void in_describing(void **state)
{
    check_allocation_failures(describe, *state);
}

static void in_a_fit(void **state)
{
    (void)state;
    check_variant((variant){"fit",
                            "{ parameters.hot = [300, 500], "
                            "data = [{ result = 'probes.p', value = 375, sigma = 9 }] }",
                            0});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_split_regions), cmocka_unit_test(in_the_estimate),
        cmocka_unit_test(in_a_transient),   cmocka_unit_test(in_a_fit),
        cmocka_unit_test(side_by_side),     cmocka_unit_test(with_faces_and_regions_chosen),
        cmocka_unit_test(in_describing)};
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
