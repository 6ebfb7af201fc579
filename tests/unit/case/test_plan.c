/* The keys of a case, its runs, and --set. */
#include "sample.h"

#include "base/text.h"

#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char STUDY[] = "[parameters]\n"
                            "T_in = 'hot'\n"
                            "hot = 700\n"
                            "h = 0.1\n"
                            "[mesh]\n"
                            "file = 'a.geo'\n"
                            "numbers.h = 'h'\n"
                            "[materials]\n"
                            "z.conductivity = 1\n"
                            "'a.b'.conductivity = 2\n"
                            "[boundaries]\n"
                            "7.temperature = 'T_in'\n"
                            "[runs]\n"
                            "reverse.T_in = 'hot/2'\n"
                            "forward = {}\n"
                            "[rectification]\n"
                            "boundary = 7\n";

static double constant(const feosm_law *law)
{
    CHECK(feosm_law_uses(law) == 0);
    return feosm_law_value(law, &(feosm_point){0});
}

static feosm_status load_study(sample *s, const char *const *settings)
{
    sample_write("a.toml", STUDY, strlen(STUDY));
    return sample_load(s, "a.toml", settings);
}

static void defaults(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH);
    CHECK(s.plan->n_runs == 1 && s.plan->n_points == 1 && s.plan->fields && !*s.plan->title);
    assert_string_equal(s.plan->runs[0], "solution");
    CHECK(s.setup->mesh.scale == 1 && s.setup->kelvin_offset == 0 && !s.setup->time.transient);
    const feosm_solver_settings *solver = &s.setup->solver;
    CHECK(solver->method == FEOSM_OSM && solver->linearization == FEOSM_FROZEN);
    CHECK(solver->tolerance == 1e-6 && solver->max_sweeps == 200 && solver->subdomains == 0);
    sample_release(&s);
}

static void solver_and_time(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH "parameters.p = 8\n"
                        "time = { end = 2.1, step = 0.3, initial = 'x', scheme = 'euler' }\n"
                        "[solver]\n"
                        "method = 'monolithic'\nlinearization = 'picard'\norder = 'parallel'\n"
                        "transmission = 'standard'\nparameter = 'p'\nacceleration = 'anderson'\n"
                        "subdomains = 'p/2'\nlinear = 'amg'\nstart = 'random'\nseed = 5\n");
    const feosm_solver_settings *solver = &s.setup->solver;
    CHECK(solver->method == FEOSM_MONOLITHIC && solver->linearization == FEOSM_PICARD);
    CHECK(solver->order == FEOSM_PARALLEL && solver->transmission == FEOSM_STANDARD);
    CHECK(solver->parameter == FEOSM_P_GIVEN && solver->p == 8 && solver->subdomains == 4);
    CHECK(solver->acceleration == FEOSM_ACCELERATE_ANDERSON && solver->linear == FEOSM_LINEAR_AMG);
    CHECK(solver->start == FEOSM_START_RANDOM && solver->seed == 5);
    /* 2.1 / 0.3 rounds to just above 7. */
    CHECK(s.setup->time.n_steps == 7 && s.setup->time.scheme == FEOSM_EULER);
    CHECK_OK(sample_load(&s, "a.toml", SET("time.end", "2.2")), s.err);
    CHECK(s.setup->time.n_steps == 8);
    sample_release(&s);
}

static void tensors(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH "[materials]\na.conductivity = [1, 2, 3]\n"
                        "b.conductivity = [[5, '-T/200'], ['-T / 200', 3]]");
    const feosm_material *a = s.setup->materials, *b = a + 1;
    CHECK(a->tensor_size == 3 && constant(a->conductivity[2][2]) == 3 && !a->conductivity[0][1]);
    CHECK(b->tensor_size == 2 && constant(b->conductivity[1][1]) == 3);
    CHECK_NEAR(feosm_law_value(b->conductivity[1][0], &(feosm_point){.T = 400}), -2, 1e-15);
    sample_release(&s);
}

static void runs_and_sweeps(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_OK(load_study(&s, SET("sweep.hot", "[400, 500, 600]")), s.err);
    CHECK(s.plan->n_runs == 2 && s.plan->forward == 1 && s.plan->reverse == 0);
    CHECK(s.plan->n_points == 3 && !s.plan->mesh_varies && !*s.told);
    assert_string_equal(s.plan->rectification_boundary.name, "7");
    assert_string_equal(s.setup->materials[0].group.name, "z");
    assert_string_equal(s.setup->materials[1].group.where, "a.toml:10");

    CHECK_OK(load_study(&s, SET("sweep", "{ hot = [400, 500, 600], h = [1, 'hot/100'] }")), s.err);
    CHECK(s.plan->n_points == 6 && s.plan->mesh_varies);
    CHECK(constant(sample_run(&s, 1, 1)->boundaries->temperature) == 400);
    CHECK(s.setup->mesh.numbers->value == 4);
    CHECK(constant(sample_run(&s, 4, 0)->boundaries->temperature) == 300);
    CHECK(s.setup->mesh.numbers->value == 1 && s.setup->parameters[1].value == 600);

    check_refusal(load_study(&s, SET("sweep.h", "[1, '1/(T_in - 700)']")), &s.err,
                  &(refusal){"a late run", {"run \"forward\", at point 2"}});
    sample_release(&s);
}

static void setting_keys(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_OK(load_study(&s, SET("materials.\"a.b\".conductivity", "2*hot", "title", "2024",
                                "mesh . 'file'", "my part.geo", "solver.method", "monolithic",
                                "materials.z.conductivity.table", "[[0, 1], [1, 2]]")),
             s.err);
    CHECK(constant(s.setup->materials[1].conductivity[0][0]) == 1400);
    CHECK(feosm_law_uses(s.setup->materials[0].conductivity[0][0]) == FEOSM_USES_T);
    CHECK(s.setup->solver.method == FEOSM_MONOLITHIC);
    assert_string_equal(s.plan->title, "2024");
    assert_string_equal(s.setup->mesh.path, "my part.geo");

    static const refusal BAD[][2] = {
        {{"solver.metod", {"--set: solver.metod", "did you mean \"method\""}}, {.text = "osm"}},
        {{"parameters.hott", {"--set", "did you mean \"hot\""}}, {.text = "1"}},
        {{"parameters.hot", {"--set", "comma"}}, {.text = "0,5"}},
        {{"sweep.hot", {"--set", "not TOML"}}, {.text = "[1, 2"}},
        {{"solver..method", {"--set", "not a key"}}, {.text = "1"}},
        {{"\"solver", {"--set", "not a key"}}, {.text = "1"}}};
    for (size_t i = 0; i < COUNT(BAD); i++)
        check_refusal(load_study(&s, SET(BAD[i][0].text, BAD[i][1].text)), &s.err, BAD[i]);
    sample_release(&s);
}

static void setting_parameters(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH "parameters = { a = 'b', b = 1 }");
    feosm_document *document = s.document;
    s.document = NULL;
    sample_release(&s);
    s.document = document;
    feosm_error unknown = {0}, infinite = {0};
    check_refusal(feosm_document_set_parameter(document, "B", 1, &unknown), &unknown,
                  &(refusal){"B", {"did you mean \"b\""}});
    check_refusal(feosm_document_set_parameter(document, "b", INFINITY, &infinite), &infinite,
                  &(refusal){"inf", {"finite"}});
    CHECK_OK(feosm_document_set_parameter(document, "b", 0.1 + 0.2, &s.err), s.err);
    CHECK_OK(feosm_plan_create(document, NULL, &s.plan, &s.err), s.err);
    CHECK(sample_run(&s, 0, 0)->parameters[0].value == 0.1 + 0.2);
    sample_release(&s);
}

static void changes_without_effect_are_told(void **state)
{
    (void)state;
    static const char *const CHANGES[][5] = {
        {"no formula reads", "mesh.numbers.h", "1", "sweep.h", "[1, 2]"},
        {"overrides [sweep]", "title", "a", "sweep.T_in", "[1, 2]"},
        {"[sweep] overrides", "parameters.hot", "1", "sweep.hot", "[1, 2]"},
        {"every run overrides", "parameters.T_in", "1", "runs.forward.T_in", "2"}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(CHANGES); i++) {
        const char *const *c = CHANGES[i];
        CHECK_OK(load_study(&s, SET(c[1], c[2], c[3], c[4])), s.err);
        CHECK_THAT(strstr(s.told, c[0]), "told: %s", s.told);
    }
    sample_release(&s);
}

static void mistakes_name_their_line(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {"[material.a]", {"did you mean \"materials\""}},
        {"solver.title = 'a'", {"above the first"}},
        {"temperature_unit = 'F'", {"K, C"}},
        {"materials.a = 5", {"table of keys", "conductivity"}},
        {"materials.a.source = 5", {"no conductivity"}},
        {"materials.a.conductivity = 0", {"positive"}},
        {"materials.a.conductivity = nan", {"finite"}},
        {"materials.a.conductivity = true", {"a number"}},
        {"materials.a.conductivity = [1]", {"[kx, ky]"}},
        {"materials.a.conductivity = [[300, 1], [400, 2]]", {"not symmetric", "table ="}},
        {"materials.a.conductivity = [[1, 'x'], ['y', 2]]", {"not symmetric"}},
        {"materials.a.conductivity = [[1, 0], [0, 1], [0, 0]]", {"by rows"}},
        {"materials.a.conductivity = 1\ntime = { end = 1, step = 1, initial = 0 }", {"density"}},
        {"boundaries.a.temperature = 'T'", {"cannot depend on T"}},
        {"boundaries.a = { temperature = 1, heat_flux = 1 }", {"heat_flux cannot"}},
        {"boundaries.a.convection.h = 1", {"no ambient"}},
        {"boundaries.a.radiation = { emissivity = 1, ambient = -5 }", {"absolute zero"}},
        {"parameters = { a = 'b', b = '2*c', c = 'b' }", {"b -> c -> b"}},
        {"parameters.t = 1", {"rename"}},
        {"parameters.k-1 = 1", {"letters, digits"}},
        {"parameters.k = 'T'", {"only parameters"}},
        {"runs.a.Rcc = 1\nparameters.Rc = 1", {"did you mean \"Rc\""}},
        {"sweep.a = []\nparameters.a = 1", {"[value"}},
        {"rectification.boundary = 'a'", {"not in [boundaries]"}},
        {"rectification.boundary = 'a'\nboundaries.a = {}", {"run named \"forward\""}},
        {"probes.p = [1]", {"[x, y]"}},
        {"time = { end = 1, step = 1e-9, initial = 0 }", {"limit of 1000000"}},
        {"time = { end = 1, step = 1 }", {"no initial"}},
        {"solver.max_sweeps = 2.5", {"whole number"}},
        {"solver.parameter = 'optimised'", {"did you mean \"optimized\""}},
        {"output.fields = 'no'", {"true or false"}},
        {"title = \u201Ca\u201D", {"curly quotes"}},
        {"title = \"a\u201D", {"curly quotes"}},
        {"title = \"C:\\Users\\a.msh\"", {"backslash"}},
        {"[materials.b\u00E9ton]", {"needs quotes"}},
        {"parameters.a = 0,5", {"decimal point"}},
        {"parameters.a = .5", {"digit on each side"}},
        {"parameters.a = 2*b", {"in quotes"}},
        {"mesh.file = 'b.msh'", {"only once"}},
        {"[[[materials]]]", {"a name must follow"}},
        {"[.a]", {"a name must follow"}},
        {"parameters.a = 1 000", {"without blanks"}},
        {"parameters.a = # later", {"a value must follow"}},
        {"a = [1, }]", {"do not match"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++) {
        check_refusal(sample_read(&s, MESH "%s\n", BAD[i].text), &s.err, &BAD[i]);
        CHECK_SAYS(s.err, "a.toml:2");
    }
    check_refusal(sample_read(&s, "\n"), &s.err, &(refusal){"empty", {"has no mesh"}});
    sample_release(&s);
}

static void limits(void **state)
{
    (void)state;
    /* A beginning, a piece that is repeated, an end, and words of the refusal. */
    static const char *const LONG[][4] = {
        {"", "a.", "a = 1", "nested deeper"},
        {"a = ", "[", "", "nested deeper"},
        {"", "a", " = 1", "limit of 256"},
        {"parameters.a = 1\nsweep.a = [", "1,", "]", "limit of 100000"},
        {"#", "                                          ", "", "limit of 4194304"}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(LONG); i++) {
        feosm_text text = {0};
        feosm_error err = {0};
        for (int k = 0; k <= 100000; k++)
            feosm_text_add(&text, &err, "%s", LONG[i][1]);
        check_refusal(sample_read(&s, MESH "%s%s%s", LONG[i][0], text.data, LONG[i][2]), &s.err,
                      &(refusal){LONG[i][1], {LONG[i][3]}});
        feosm_free(text.data);
    }
    sample_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(defaults),
                                       cmocka_unit_test(solver_and_time),
                                       cmocka_unit_test(tensors),
                                       cmocka_unit_test(runs_and_sweeps),
                                       cmocka_unit_test(setting_keys),
                                       cmocka_unit_test(setting_parameters),
                                       cmocka_unit_test(changes_without_effect_are_told),
                                       cmocka_unit_test(mistakes_name_their_line),
                                       cmocka_unit_test(limits)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
