/* A case keeps its mesh from one call to the next, but not past a change to what the script reads.
 */
#include "check.h"

#include <stdio.h>
#include <unistd.h>

static void put_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && !fclose(file));
}

static double solve_for_area(feosm_case *c)
{
    feosm_error err = {0};
    feosm_results *results = NULL;
    CHECK_OK(feosm_case_solve(c, NULL, &results, &err), err);
    double area = results->runs[0]->last->regions[0].measure;
    feosm_results_destroy(results);
    return area;
}

static void an_included_file_changes(void **state)
{
    (void)state;
    char folder[] = "/tmp/fe-osm-test-XXXXXX";
    CHECK(mkdtemp(folder) && !chdir(folder));
    put_file("a.toml", "mesh.file = 'a.geo'\nmaterials.1.conductivity = 1\n"
                       "boundaries.exterior.temperature = 300\n");
    put_file("a.geo", "Include \"width.txt\";\nSetFactory(\"OpenCASCADE\");\n"
                      "Rectangle(1) = {0, 0, 0, width, 1};\n");
    put_file("width.txt", "width = 2;\n");
    feosm_error err = {0};
    feosm_case *c = NULL;
    CHECK_OK(feosm_case_load("a.toml", &c, &err), err);
    CHECK_NEAR(solve_for_area(c), 2, 1e-12);
    put_file("width.txt", "width = 3;\n");
    CHECK_NEAR(solve_for_area(c), 3, 1e-12);
    feosm_case_destroy(c);
    CHECK(!unlink("a.toml") && !unlink("a.geo") && !unlink("width.txt") && !rmdir(folder));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_included_file_changes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
