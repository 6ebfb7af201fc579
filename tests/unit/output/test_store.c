#include "check.h"

#include "base/file.h"
#include "mesh/element/shape.h"
#include "output/store.h"
#include "study/results/results.h"

#include <glob.h>
#include <stdio.h>
#include <unistd.h>

static const char CASE[] = "mesh.file = 'none.msh'\n"
                           "materials.a = {conductivity = 1, density = 1, specific_heat = 1}\n"
                           "time = {end = 1, step = 1, initial = 300}\n";

static bool file_has(const char *path, const char *words)
{
    feosm_error err = {0};
    char *bytes = NULL;
    size_t size = 0;
    bool found = !feosm_file_read(path, NULL, 1 << 20, &bytes, &size, &err) &&
                 memmem(bytes, size, words, strlen(words));
    feosm_free(bytes);
    return found;
}

static feosm_field one_triangle(void)
{
    static const double xyz[] = {0, 0, 0, 1, 0, 0, 0, 1, 0}, values[] = {1, 2, 3};
    static const uint8_t triangle = FEOSM_TRIANGLE, line = FEOSM_LINE;
    static const feosm_index three[] = {0, 3}, two[] = {0, 2}, points[] = {0, 1, 2};
    return (feosm_field){.converged = true,
                         .body = {3, 1, xyz, &triangle, three, points},
                         .temperature = values,
                         .heat_flux = values,
                         .conductivity = values,
                         .region = points,
                         .subdomain = points,
                         .contacts = {2, 1, xyz, &line, two, points},
                         .jump = values,
                         .contact_flux = values,
                         .resistance = values,
                         .p = values,
                         .contact = points};
}

static void solve_one_step(const feosm_plan *plan, feosm_observer observer, feosm_results *results,
                           feosm_error *err)
{
    feosm_setup *setup = NULL;
    feosm_run *run = feosm_plan_setup(plan, 0, 0, &setup, err)
                         ? NULL
                         : feosm_results_begin_run(results, plan, 0, 0, setup, err);
    feosm_setup_destroy(setup);
    feosm_snapshot shape = {.time = 1, .n_probes = 1, .error_L2 = NAN};
    feosm_snapshot *step = run ? feosm_run_add_step(run, shape, err) : NULL;
    if (!step) return;
    step->probes[0] = (feosm_value){"middle", 312.5};
    run->converged = true;
    feosm_field field = one_triangle();
    for (; field.step < 2 && !err->status; field.time = ++field.step)
        observer.field(observer.context, run, &field, err);
    feosm_results_finish_run(results, plan, run, 0, err);
}

/* Stores a transient run of one step, as a study would. */
static feosm_status store_study(void *plan, feosm_error *err)
{
    feosm_store *store = NULL;
    feosm_results *results = NULL;
    if (feosm_store_open(".", plan, NULL, &store, err)) return err->status;
    if (!feosm_results_create(plan, &results, err))
        solve_one_step(plan, feosm_store_observer(store), results, err);
    feosm_store_close(store, err->status ? NULL : results, err);
    feosm_results_destroy(results);
    return err->status;
}

/* Files that `pattern` matches in the working directory; removes them. */
static size_t remove_files(const char *pattern)
{
    glob_t found;
    size_t count = glob(pattern, 0, NULL, &found) ? 0 : found.gl_pathc;
    for (size_t i = 0; i < count; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
    return count;
}

static void running_out_of_memory_leaves_no_partial_file(void **state)
{
    (void)state;
    char folder[] = "/tmp/fe-osm-test-XXXXXX";
    CHECK(mkdtemp(folder) && !chdir(folder));
    FILE *file = fopen("case.toml", "w");
    CHECK(file && fputs(CASE, file) >= 0 && !fclose(file));
    feosm_error err = {0};
    feosm_document *document = NULL;
    feosm_plan *plan = NULL;
    CHECK_OK(feosm_document_load("case.toml", &document, &err), err);
    CHECK_OK(feosm_plan_create(document, NULL, &plan, &err), err);

    check_allocation_failures(store_study, plan);

    CHECK(file_has("summary.json", "\"field\": \"solution_001.vtu\""));
    CHECK(file_has("results.csv", ",probes.middle\nsolution,0,1,1,0,0,312.5\n"));
    CHECK(file_has("solution.pvd", "<DataSet timestep=\"1\" file=\"solution_001.vtu\"/>"));
    assert_int_equal(remove_files(".fe-osm*"), 0);
    assert_int_equal(remove_files("*"), 10); /* the case, 4 frames, 2 series and 3 lists */
    CHECK(!chdir("/") && !rmdir(folder));
    feosm_plan_destroy(plan);
    feosm_document_destroy(document);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(running_out_of_memory_leaves_no_partial_file)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
