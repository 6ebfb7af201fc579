/* The keys of [time], [impedance] and [accuracy], and those of materials that go with them. */
#include "sample.h"

#define SOLID "conductivity = 1, density = 2, specific_heat = 3"
#define TIME "time = { end = 10, initial = 300, "

static void times_are_listed_or_spread_over_decades(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH TIME "report = [0, '0.1*3', '10*(1 + 1e-15)'] }");
    const feosm_time_settings *time = &s.setup->time;
    CHECK(time->step == 0 && time->n_steps == 0 && time->tolerance == 1e-3);
    CHECK(time->n_reports == 3 && time->reports[0] == 0 && time->reports[2] == 10);
    CHECK_READS(s, MESH TIME "report = { from = 1e-6, to = 10, per_decade = 5 } }");
    time = &s.setup->time;
    CHECK(time->n_reports == 36 && time->reports[5] == 1e-5 && time->reports[35] == 10);
    CHECK_NEAR(time->reports[31], 1.584893192461, 1e-12);
    CHECK_READS(s, MESH "impedance = { heated = ['a', 7], times = { from = 1, to = 30, "
                        "per_decade = 1 } }");
    const feosm_impedance_settings *impedance = &s.setup->impedance;
    CHECK(impedance->n_times == 3 && impedance->times[1] == 10 && impedance->times[2] == 30);
    CHECK(impedance->n_heated == 2 && !strcmp(impedance->heated[1].name, "7"));
    sample_release(&s);
}

static void a_steady_start_overrides_runs_and_sweeps(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH "parameters = { P = 1, Q = 2, total = 'P + Q' }\n"
                        "runs.a.P = 10\nsweep.Q = [20, 30]\n"
                        "time = { end = 1, initial.steady.P = 'Q/10' }\n"
                        "materials.m = { " SOLID ", source = 'total + t', initial = 'x' }");
    const feosm_setup *setup = sample_run(&s, 1, 0), *start = setup->time.steady;
    CHECK(start && !start->time.transient && !setup->time.initial);
    CHECK(feosm_law_constant(setup->materials->source) == 40);
    CHECK(feosm_law_constant(start->materials->source) == 33);
    CHECK_READS(s, MESH "time = { end = 1, initial.file = 'old/a.vtu' }");
    assert_string_equal(s.setup->time.initial_file, "old/a.vtu");
    CHECK_READS(s, MESH "time.end = 1\nmaterials.m = { " SOLID ", initial = 350 }");
    CHECK(feosm_law_constant(s.setup->materials->initial) == 350);
    sample_release(&s);
}

static void a_tolerance_asks_for_second_order(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, MESH);
    CHECK(s.setup->mesh.order == 1 && s.setup->accuracy.estimate == FEOSM_ESTIMATE_AUTO);
    CHECK_READS(s, MESH "accuracy = { tolerance = 1e-4, estimate = true }");
    CHECK(s.setup->mesh.order == 2 && s.setup->accuracy.estimate == FEOSM_ESTIMATE_ALWAYS);
    CHECK_READS(s, MESH "mesh.order = 1\naccuracy = { tolerance = 1e-4, max_unknowns = 5e4 }");
    CHECK(s.setup->mesh.order == 1 && s.setup->accuracy.max_unknowns == 50000);
    sample_release(&s);
}

static void surprises_are_told(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"mesh.axisymmetric = true\nmaterials.m.conductivity = [1, 2, 3]", "(r, z, unused)"},
        {TIME "step = 1, tolerance = 1e-4 }", "time.step fixes them"},
        {"parameters.P = 1\ntime = { end = 1, initial.steady.P = 0 }", "no effect"}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(CASES); i++) {
        CHECK_READS(s, MESH "%s", CASES[i][0]);
        CHECK_THAT(strstr(s.told, CASES[i][1]), "told: %s", s.told);
    }
    CHECK_READS(s, MESH "materials.m.conductivity = [1, 2, 3]");
    CHECK(!*s.told);
    sample_release(&s);
}

static void mistakes_name_their_line(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {TIME "tolerance = 0 }", {"rounding"}},
        {TIME "tolerance = 5 }", {"share"}},
        {TIME "report = [2, 1] }", {"rising order"}},
        {TIME "report = [-1] }", {"zero or positive"}},
        {TIME "report = 11 }", {"ends at 10 s"}},
        {TIME "report = { from = 0, to = 1, per_decade = 1 } }", {"positive"}},
        {TIME "report = { from = 2, to = 1, per_decade = 1 } }", {"backwards"}},
        {TIME "report = { from = 1, to = 10, per_decade = 1e9 } }", {"limit of 10000"}},
        {"time = { end = 1, initial = {} }", {"just one"}},
        {"time = { end = 1, initial.steady = false }", {"must be true"}},
        {"time = { end = 1, initial.steady.p = 0 }\nparameters.P = 1", {"did you mean \"P\""}},
        {"time = { end = 1, initial.steady.s = 2 }\nparameters.s = 1\nmesh.scale = 's'",
         {"changes the mesh"}},
        {"materials.m = { conductivity = 1, melting = { from = 1, to = 2, latent_heat = 3 } }",
         {"density"}},
        {"materials.m = { " SOLID ", melting = { from = 1, to = 1, latent_heat = 3 } }",
         {"narrow range"}},
        {"materials.m = { " SOLID ", melting = { from = 1, to = 2 } }", {"no latent_heat"}},
        {"impedance.heated = ['a', 'a']", {"twice"}},
        {"impedance = { heated = ['a'], times = [0, 1] }", {"positive"}},
        {"materials.a.conductivity = 1\nimpedance = { heated = ['a'], times = 1 }",
         {"no density", "impedance.times"}},
        {"mesh.order = 3", {"from 1 to 2"}},
        {"accuracy.tolerance = 0", {"rounding"}},
        {"accuracy.tolerance = 1e-16", {"rounding"}},
        {"accuracy.estimate = 'yes'", {"true or false"}},
        {"accuracy = { tolerance = 1e-3, estimate = false }", {"remove one"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++) {
        check_refusal(sample_read(&s, MESH "%s", BAD[i].text), &s.err, &BAD[i]);
        CHECK_SAYS(s.err, "a.toml:2");
    }
    sample_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(times_are_listed_or_spread_over_decades),
                                       cmocka_unit_test(a_steady_start_overrides_runs_and_sweeps),
                                       cmocka_unit_test(a_tolerance_asks_for_second_order),
                                       cmocka_unit_test(surprises_are_told),
                                       cmocka_unit_test(mistakes_name_their_line)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
