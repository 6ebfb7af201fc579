#include "sample.h"

#include <stdio.h>

/* The law under test stands on line 5. */
#define TRANSIENT                                                                                  \
    MESH "parameters = { P = 100, cycle = 2, on = 0.5 }\n"                                         \
         "time = { end = 120, initial = 300 }\n"                                                   \
         "materials.m = { conductivity = 1, density = 1, specific_heat = 1 }\n"                    \
         "boundaries.b.%s = { %s }\n"

static feosm_status read_log(sample *s, const char *key, const char *text, const char *options)
{
    char table[256];
    snprintf(table, sizeof table, "file = 'log.csv' %s", options);
    sample_write("log.csv", text, strlen(text));
    return sample_read(s, TRANSIENT, key, table);
}

static const feosm_law *law_of(const sample *s)
{
    const feosm_boundary *b = s->setup->boundaries;
    return b->temperature ? b->temperature : b->heat_flux ? b->heat_flux : b->heat_flow;
}

static double at_time(const sample *s, double t)
{
    return feosm_law_value(law_of(s), &(feosm_point){.t = t, .T = -1});
}

/* Every form rises from 300 at 0 s to 400 at 60 s, and falls to 350 at 120 s. */
static void logs_are_read_in_their_units(void **state)
{
    (void)state;
    static const char *const FORMS[][3] = {
        {"heat_flow", "t (s),P (W)\n0,300\n60,400\n120,350", ""},
        {"heat_flow", "Lastprofil;\n;\nZeit [ms];P [kW]\n0;0,3\n60000;0,4\n120000;0,35", ""},
        {"heat_flow", "time,power\nmin,mW\n0,3e5\n1,4e5\n2,3.5e5", ""},
        {"heat_flow", "T (s)\tP (W/m)\n0\t300\n60\t400\n120\t350", ""},
        {"heat_flow", "P_kW,time_ms\n0.3,0\n0.4,6e4\n0.35,1.2e5", ""},
        {"heat_flow", "t/min P/W\n0 300\n1 400\n2 350", ""},
        {"heat_flow", "Elapsed Time (\u00B5s),P\n0,300\n6e7,400\n12e7,350", ""},
        {"heat_flow", "# timeMs,P\n0,300\n6e4,400\n12e4,350", ""},
        {"heat_flow", "temps (s);P\n0;300\n60;400\n120;350", ""},
        {"heat_flow", "t (s),P\n# run 3, fan on\n#0,0\n0,300\n60,400\n120,350", ""},
        {"heat_flow", "Date,2024-03-01\nTIME,P\nmin,kW\nSmp,Avg\n0,0.3\n1,0.4\n2,0.35", ""},
        {"heat_flow", "Dauer;P\n[min];[MW]\n0;3e-4\n1;4e-4\n2;3,5e-4", ""},
        {"heat_flow", "seconds,watts\n0,300\n60,400\n120,350", ""},
        {"heat_flow", ",time,P\n0,0,300\n1,60,400\n2,120,350", ""},
        {"heat_flow", "time,T,P\n0,1,300\n60,2,400\n120,3,350", ", column = 'P'"},
        {"heat_flow", "t,P\n0,300\n60,400\n120,350", ", of = 't'"},
        {"heat_flow", "0,0.3\n1,0.4\n2,0.35", ", of = 't', time_unit = 'min', unit = 'kW'"},
        {"heat_flow", "Time (hh:mm:ss);P\n14:59:30,5;300\n15:00:30,5;400\n15:01:30,5;350", ""},
        {"heat_flow", "2024-02-29T23:59Z,300\n2024-03-01 00:00,400\n2024-03-01T01:01+01:00,350",
         ""},
        {"heat_flow", "01/03/2024 11:59:00 AM,300\n01/03/2024 12:00 PM,400\n1/3/2024 12:01 pm,350",
         ""},
        {"heat_flow", "01.03.2024 23:59:00;300\n02.03.2024 00:00:00;400\n02.03.2024 00:01:00;350",
         ""},
        {"heat_flow", "3/12/2024 11:59 PM,300\n3/13/2024 12:00 AM,400\n3/13/2024 12:01 AM,350", ""},
        {"heat_flux", "time,q [W/cm\u00B2]\n0,0.03\n60,0.04\n120,0.035", ""},
        {"heat_flux", "time,q (kW m-2)\n0,0.3\n60,0.4\n120,0.35", ""},
        {"temperature", "time (s),T (K)\n0,300\n60,400\n120,350", ""},
        {"temperature", "time,T\u00B0C\n0,26.85\n60,126.85\n120,76.85", ""},
        {"temperature", "time,Oven (deg F)\n0,80.33\n60,260.33\n120,170.33", ""},
        {"temperature", "time,T\n0,26.85\n60,126.85\n120,76.85", ", temperature_unit = 'C'"},
        {"temperature", "date,T1,T2\n0:00:00,1,300\n0:01:00,2,400\n0:02:00,3,350", ", column = 3"}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(FORMS); i++) {
        CHECK_THAT(!read_log(&s, FORMS[i][0], FORMS[i][1], FORMS[i][2]), "%s: %s", FORMS[i][1],
                   s.err.message);
        CHECK_THAT(fabs(at_time(&s, 0) - 300) + fabs(at_time(&s, 45) - 375) +
                           fabs(at_time(&s, 120) - 350) <
                       1e-11,
                   "misread: %s", FORMS[i][1]);
        CHECK(feosm_law_uses(law_of(&s)) == FEOSM_USES_TIME && !*s.told);
    }
    sample_release(&s);
}

static void doubtful_logs_are_refused(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {"t,P\n0,1\n120,2", {"log.csv:1", "of = \"t\""}},
        {"t,T\n0,1\n120,2", {"log.csv:1", "of = \"t\""}},
        {"t_min,P\n0,1\n120,2", {"log.csv:1", "time or temperature"}},
        {"time,P\n0,1\n70,2\n60,3\n120,4", {"log.csv:4", "backwards"}},
        {"time,P\n120,1\n0,2", {"log.csv:3", "backwards"}},
        {"time,P\n0,1\n100,2", {"log.csv:3", "before the run does"}},
        {"time,P\n1.7e9,1\n1.8e9,2", {"log.csv:2", "from 0"}},
        {"time (weeks),P\n0,1\n120,2", {"log.csv:1", "time_unit"}},
        {"TIME,POWER_MW\n0,1\n120,2", {"log.csv:1", "in doubt"}},
        {"time,power_mw\n0,1\n120,2", {"log.csv:1", "in doubt"}},
        {"time,P\n#DIV/0!,1\n1,1\n120,2", {"log.csv:2", "the time"}},
        {"time,I (A)\n0,1\n120,2", {"log.csv:1", "unit = \"W\""}},
        {"time,q (W/m2)\n0,1\n120,2", {"log.csv:1", "no unit like W"}},
        {"time,P\n0,1\n6O,2\n120,3", {"log.csv:3", "the time"}},
        {"time,P\n0:00:00,1\n0:61:00,2\n2:00:00,3", {"log.csv:3", "14:30:05"}},
        {"time,P\n01/02/2024 23:59,1\n02/02/2024 00:05,2", {"log.csv:3", "day or with the month"}},
        {"time,P,Q\n01/02/2024 10:00,1,5\n01/02/2024 11:00,2,6", {"log.csv:2", "column"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++)
        check_refusal(read_log(&s, "heat_flow", BAD[i].text, ""), &s.err, &BAD[i]);
    static const refusal CURVES[] = {{"0,300\n120,400", {"a.toml:5", "of = \"t\""}},
                                     {"time,Zone C\n0,300\n120,400", {"log.csv:1", "label"}}};
    for (size_t i = 0; i < COUNT(CURVES); i++)
        check_refusal(read_log(&s, "temperature", CURVES[i].text, ""), &s.err, &CURVES[i]);
    check_refusal(read_log(&s, "heat_flow", "T (K),P\n0,1\n120,2", ", of = 't'"), &s.err,
                  &(refusal){"overruled", {"no time"}});
    check_refusal(read_log(&s, "heat_flow", "t (s),P\n0,1\n120,2", ", of = 'T'"), &s.err,
                  &(refusal){"overruled", {"no temperature"}});
    check_refusal(sample_read(&s, MESH "boundaries.b.heat_flow.file = 'log.csv'"), &s.err,
                  &(refusal){"steady", {"add [time]"}});
    sample_release(&s);
}

static void bad_keys_are_refused(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {"table = [[0, 1], [1, 0]], period = 2", {"period", "of = \"t\""}},
        {"table = [[0, 1], [3, 0]], of = 't', period = 2", {"rows span 3 s"}},
        {"table = [[0, 1], [1, 0]], of = 't', period = 0", {"positive"}},
        {"table = [[0, 1], [1, 0]], of = 't'", {"ends at 1 s", "period"}},
        {"table = [[0, 1], [120, 0]], of = 'time'", {"T, t"}},
        {"table = [[0, 1], [120, 0]], of = 't', interpolation = 'steps'", {"mean \"step\""}},
        {"table = [[0, 1], [120, 0]], of = 't', time_unit = 'kW'", {"unit of time"}},
        {"table = [[0, 1], [120, 0]], of = 't', unit = 'mm'", {"unit like W"}},
        {"table = [[0, 1], [120, 0]], of = 't', temperature_unit = 'C'", {"no effect"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++) {
        check_refusal(sample_read(&s, TRANSIENT, "heat_flow", BAD[i].text), &s.err, &BAD[i]);
        CHECK_SAYS(s.err, "a.toml:5");
    }
    sample_release(&s);
}

static void tables_of_temperature_keep_their_meaning(void **state)
{
    (void)state;
    static const char *const HEADINGS[] = {"", "T,P\n", "T_s,h\n", "t (K),P\n", "T,t\n"};
    sample s = {0};
    for (size_t i = 0; i < COUNT(HEADINGS); i++) {
        char text[64];
        snprintf(text, sizeof text, "%s0,1\n100,2", HEADINGS[i]);
        CHECK_OK(read_log(&s, "heat_flow", text, ""), s.err);
        CHECK(feosm_law_value(law_of(&s), &(feosm_point){.T = 50}) == 1.5);
        CHECK(strstr(s.told, "goes by temperature"));
        CHECK_OK(read_log(&s, "heat_flow", text, ", of = 'T'"), s.err);
        CHECK(!*s.told);
    }
    CHECK_OK(read_log(&s, "heat_flow", "T,P (kW)\n0,1\n100,2", ", of = 'T'"), s.err);
    CHECK(at_time(&s, 0) == 1 && strstr(s.told, "to convert them"));
    CHECK_OK(read_log(&s, "heat_flow", "t,time,k\n0,7,1\n100,8,2", ", of = 'T', column = 3"),
             s.err);
    CHECK_READS(s, MESH "materials.m.conductivity = { file = 'log.csv', column = 3, of = 'T' }");
    CHECK(feosm_law_value(s.setup->materials->conductivity[0][0], &(feosm_point){.T = 50}) == 1.5);
    sample_release(&s);
}

static void steps_jumps_and_periods(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(
        s, TRANSIENT, "heat_flow",
        "table = [[0, 'P'], ['on', 0]], of = 't', interpolation = 'step', period = 'cycle'");
    CHECK(at_time(&s, 0.49) == 100 && at_time(&s, 0.5) == 0 && at_time(&s, 118) == 100);
    feosm_point now = {.t = 0}, end = {.t = 120};
    for (int k = 1; k <= 120; k++) {
        now.t = feosm_law_next_break(law_of(&s), &now, &end, FEOSM_JUMPS);
        CHECK(now.t == (k % 2 ? k - 0.5 : k));
    }
    CHECK_READS(s, TRANSIENT, "heat_flow", "table = [[0, 0], [9, 9], [9, 1], [120, 1]], of = 't'");
    CHECK(at_time(&s, 8) == 8 && at_time(&s, 9) == 1);
    CHECK(feosm_law_next_break(law_of(&s), &(feosm_point){.t = 0}, &end, FEOSM_JUMPS) == 9);
    CHECK_READS(s, TRANSIENT, "heat_flow",
                "table = [[5, 1], [9, 2]], of = 't', interpolation = 'step'");
    CHECK(at_time(&s, 0) == 1 && at_time(&s, 120) == 2 && strstr(s.told, "begins at 5 s"));
    sample_release(&s);
}

/* On the way down, the triangle is P (cycle - s)/(cycle - on), with s = t - 3 cycle. */
static void rows_have_derivatives_by_parameters(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, TRANSIENT, "heat_flow",
                "table = [[0, 0], ['1000*on', 'P']], of = 't', time_unit = 'ms', period = 'cycle'");
    CHECK_NEAR(at_time(&s, 7), 100 / 1.5, 1e-12);
    const double expected[] = {1 / 1.5, 100 * (4 * 1.5 - 1) / 2.25, 100 / 2.25};
    for (int p = 0; p < 3; p++) {
        double rates[3];
        feosm_setup_parameter_rates(s.setup, p, rates);
        CHECK_NEAR(feosm_law_derivative(law_of(&s), &(feosm_point){.t = 7},
                                        &(feosm_direction){.parameters = rates}),
                   expected[p], 1e-12);
    }
    sample_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(logs_are_read_in_their_units),
                                       cmocka_unit_test(doubtful_logs_are_refused),
                                       cmocka_unit_test(bad_keys_are_refused),
                                       cmocka_unit_test(tables_of_temperature_keep_their_meaning),
                                       cmocka_unit_test(steps_jumps_and_periods),
                                       cmocka_unit_test(rows_have_derivatives_by_parameters)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
