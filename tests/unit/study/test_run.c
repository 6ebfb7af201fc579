/* Runs of a square of 1 J/K a metre, which cools through 1 W/K to 300 K and conducts very well. */
#include "check.h"

#include "study/results/results.h"
#include "study/run/run.h"
#include "study/study.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char MESH[] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                           "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
                           "$Elements\n2\n1 3 2 1 1 1 2 3 4\n2 1 2 2 2 1 4\n$EndElements\n";
static const char CASE[] =
    "mesh.file = 'square.msh'\nparameters.P = 0\n"
    "materials.1 = { conductivity = 1e7, density = 1, specific_heat = 1, power = 'P' }\n"
    "boundaries.2.convection = { h = 1, ambient = 300 }\n";
static const char COOLING[] = "time = { end = 1, initial.steady.P = 100, report = [0.5] }\n";
static const feosm_options DEFAULTS = {0};
static char folder[] = "/tmp/fe-osm-test-XXXXXX";

typedef struct {
    feosm_document *document;
    feosm_plan *plan;
} loaded;

static void write_file(const char *path, const char *text, const char *more)
{
    FILE *file = fopen(path, "w");
    CHECK(file && fprintf(file, "%s%s", text, more) > 0 && fclose(file) == 0);
}

static loaded load_with(const char *accuracy, const char *more)
{
    char text[512];
    snprintf(text, sizeof text, "accuracy = { %s }\n%s", accuracy, more);
    loaded c = {0};
    feosm_error err = {0};
    write_file("case.toml", CASE, text);
    CHECK_OK(feosm_document_load("case.toml", &c.document, &err), err);
    CHECK_OK(feosm_plan_create(c.document, NULL, &c.plan, &err), err);
    return c;
}

static loaded load(const char *more)
{
    return load_with("estimate = false", more);
}

static void unload(loaded *c)
{
    feosm_plan_destroy(c->plan);
    feosm_document_destroy(c->document);
}

static feosm_results *solve(const loaded *c, const feosm_options *options, feosm_error *err)
{
    feosm_study *study = NULL;
    feosm_results *results = NULL;
    if (!feosm_study_create(&study, err))
        feosm_study_solve(study, c->plan, options, &(feosm_observer){0}, &results, err);
    feosm_study_destroy(study);
    return results;
}

static double mean_T(const feosm_run *run)
{
    return run->last->regions[0].T_mean;
}

static void runs_are_listed_by_point(void **state)
{
    (void)state;
    loaded c = load("parameters.Q = 0\nsweep.Q = [1, 2, 4]\nruns = { a.P = 'Q', b.P = '10*Q' }\n");
    feosm_error err = {0};
    feosm_results *results = solve(&c, &DEFAULTS, &err);
    CHECK_OK(err.status, err);
    const double rises[] = {1, 10, 2, 20, 4, 40};
    CHECK(results->converged && results->n_runs == 6);
    for (int i = 0; i < 6; i++)
        CHECK_NEAR(mean_T(results->runs[i]), 300 + rises[i], 1e-5);
    feosm_results_destroy(results);
    unload(&c);
}

static void other_steps_bound_the_error_of_a_run(void **state)
{
    (void)state;
    loaded c = load(COOLING);
    feosm_error err = {0};
    feosm_mesh_cache cache = {0};
    feosm_workspace first = {.mesh_cache = &cache, .n_runs = 1}, second;
    feosm_messages_begin(&first.messages, &DEFAULTS);
    feosm_setup *setup = NULL;
    feosm_results *results[2] = {0};
    feosm_run *runs[2];
    CHECK_OK(feosm_plan_setup(c.plan, 0, 0, &setup, &err), err);
    for (int i = 0; i < 2; i++) {
        CHECK_OK(feosm_results_create(c.plan, &results[i], &err), err);
        runs[i] = feosm_results_begin_run(results[i], c.plan, 0, 0, setup, &err);
    }
    CHECK_OK(feosm_workspace_set(&first, setup, &err), err);
    CHECK_OK(feosm_run_solve(&first, &(feosm_run_options){0}, results[0], runs[0], &err), err);

    feosm_steps steps = {0};
    double ratio = 0;
    CHECK_OK(feosm_steps_vary(&first.steps, &steps, &ratio, &err), err);
    feosm_workspace_derive(&second, &first, first.model->mesh);
    CHECK_OK(feosm_workspace_set(&second, setup, &err), err);
    CHECK_OK(
        feosm_run_solve(&second, &(feosm_run_options){.steps = &steps}, results[1], runs[1], &err),
        err);
    CHECK(runs[1]->n_steps == (int)steps.count);
    double error = fabs(mean_T(runs[0]) - 300 - 100 * exp(-1));
    double bound = fabs(mean_T(runs[0]) - mean_T(runs[1])) / fabs(ratio - 1);
    CHECK_THAT(error <= bound && bound <= 5 * error, "%g is no good bound for %g", bound, error);

    feosm_free(steps.ends);
    feosm_workspace_clear(&second);
    feosm_workspace_clear(&first);
    feosm_mesh_cache_clear(&cache);
    feosm_results_destroy(results[0]);
    feosm_results_destroy(results[1]);
    feosm_setup_destroy(setup);
    unload(&c);
}

static bool interrupt_later(void *polls_left)
{
    return --*(int *)polls_left <= 0;
}

static void an_interrupt_keeps_the_steps(void **state)
{
    (void)state;
    loaded c = load(COOLING);
    feosm_error err = {0};
    int polls = 30;
    feosm_results *results =
        solve(&c, &(feosm_options){.interrupted = interrupt_later, .context = &polls}, &err);
    CHECK_SAYS(err, "interrupted");
    CHECK(results && !results->converged && results->n_runs == 1);
    const feosm_run *run = results->runs[0];
    CHECK(!run->converged && run->last->time > 0 && run->last->time < 1);
    CHECK_NEAR(mean_T(run), 300 + 100 * exp(-run->last->time), 0.1);
    feosm_results_destroy(results);
    unload(&c);
}

static bool has_errors(const feosm_run *run)
{
    return feosm_result_child(feosm_run_table_of(run), FEOSM_ROOT, "estimated_error") >= 0;
}

/* Interrupts ever later, until the case runs to its end. Once `holds` is true of what is left, it
 * has to stay so, and it has to be true well before the end. */
static void check_interrupts(loaded c, bool (*holds)(const feosm_run *))
{
    int n_held = 0;
    for (int at = 1, polls = 0; polls <= 0; at += 1 + at / 8) {
        feosm_error err = {0};
        polls = at;
        feosm_results *results =
            solve(&c, &(feosm_options){.interrupted = interrupt_later, .context = &polls}, &err);
        if (err.status) CHECK_SAYS(err, "interrupted");
        bool held = results && results->n_runs == 1 && holds(results->runs[0]);
        CHECK_THAT(held || n_held == 0, "an interrupt at poll %d loses results", at);
        n_held += held && err.status;
        feosm_results_destroy(results);
    }
    CHECK(n_held > 0);
    unload(&c);
}

static bool is_finished(const feosm_run *run)
{
    return run->converged && fabs(mean_T(run) - 300 - 100 * exp(-1)) < 0.1;
}

static bool is_estimated_pass(const feosm_run *run)
{
    return has_errors(run) && run->last->time == 1;
}

static void an_interrupted_estimate_leaves_the_run_converged(void **state)
{
    (void)state;
    check_interrupts(load_with("estimate = true", COOLING), is_finished);
}

static void an_interrupted_pass_keeps_the_one_before(void **state)
{
    (void)state;
    check_interrupts(load_with("tolerance = 1e-3",
                               "time = { end = 1, initial.steady.P = 100, tolerance = 0.02 }\n"),
                     is_estimated_pass);
}

static feosm_status solve_and_forget(void *c, feosm_error *err)
{
    feosm_results *results = solve(c, &DEFAULTS, err);
    if (!err->status) CHECK_NEAR(mean_T(results->runs[0]), 300 + 100 * exp(-1), 10);
    feosm_results_destroy(results);
    return err->status;
}

static void memory_may_run_out_anywhere(void **state)
{
    (void)state;
    /* Failing each allocation of the estimate too takes seconds, so that is for the wider runs. */
    loaded c =
        load_with(getenv("FEOSM_SEEDS") ? "estimate = true" : "estimate = false",
                  "time = { end = 1, initial.steady.P = 100, report = [0.5], tolerance = 0.1 }\n");
    check_allocation_failures_or_coping(solve_and_forget, &c);
    unload(&c);
}

static int enter_folder(void **state)
{
    (void)state;
    if (!mkdtemp(folder) || chdir(folder)) return 1;
    write_file("square.msh", MESH, "");
    return 0;
}

static int leave_folder(void **state)
{
    (void)state;
    return remove("square.msh") || remove("case.toml") || rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_are_listed_by_point),
        cmocka_unit_test(other_steps_bound_the_error_of_a_run),
        cmocka_unit_test(an_interrupt_keeps_the_steps),
        cmocka_unit_test(an_interrupted_estimate_leaves_the_run_converged),
        cmocka_unit_test(an_interrupted_pass_keeps_the_one_before),
        cmocka_unit_test(memory_may_run_out_anywhere)};
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
