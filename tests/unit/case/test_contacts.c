#include "sample.h"

#define CONTACT MESH "temperature_unit = '%s'\n[contacts.c]\n%s\n"
#define PRESSED "pressed = { pressure = 1e6, hardness = 1e9, roughness = 2e-6, slope = 0.1 }\n"
#define GAS "gas = { conductivity = 0.03, gap = 4e-5, jump_distance = 2e-5 }\n"
#define RADIATION "radiation.emissivity = [0.8, 0.5]\n"
#define LAYER "layer = { thickness = 1e-4, conductivity = 0.2 }\n"

/* Between faces at 600 K and 400 K, of conductivities 30 and 60. */
static double conductance(sample *s, const char *unit, const char *paths)
{
    CHECK_READS(*s, CONTACT, unit, paths);
    double zero = *unit == 'C' ? 273.15 : 0;
    feosm_point at = {
        .T = 500 - zero, .T1 = 600 - zero, .T2 = 400 - zero, .Tmean1 = 7, .Tmean2 = 2};
    double R = feosm_contact_resistance(s->setup->contacts, &at, 30, 60, &s->err);
    CHECK_OK(s->err.status, s->err);
    return 1 / R;
}

static void each_model_against_a_hand_calculation(void **state)
{
    (void)state;
    sample s = {0};
    /* 1.25 * 40 * 5e4 * 10^-2.85, where 10^-2.85 = 1.41253754e-3. */
    CHECK_NEAR(conductance(&s, "K", PRESSED), 3531.3439, 1e-4);
    CHECK(s.setup->contacts->uses_conductivity && !s.setup->contacts->uses);
    CHECK_NEAR(conductance(&s, "K", GAS), 500, 1e-10);
    CHECK_NEAR(conductance(&s, "K", "gas = { conductivity = 0.03, gap = 4e-5 }"), 750, 1e-10);
    CHECK_NEAR(conductance(&s, "K", LAYER), 2000, 1e-10);
    /* 5.670374419e-8 * 520000 * 1000 / 2.25. */
    CHECK_NEAR(conductance(&s, "K", RADIATION), 13.1048653, 1e-7);
    CHECK_NEAR(conductance(&s, "C", RADIATION), 13.1048653, 1e-7);
    CHECK(s.setup->contacts->uses == FEOSM_USES_T);
    CHECK_NEAR(conductance(&s, "K", "radiation.emissivity.table = [[400, 0.5], [600, 0.8]]"),
               13.1048653, 1e-7);
    CHECK_NEAR(conductance(&s, "K", "resistance = 0.01\n" PRESSED GAS RADIATION LAYER),
               100 + 3531.3439 + 500 + 13.1049 + 2000, 2e-4);
    const feosm_law *laws[FEOSM_CONTACT_LAWS];
    assert_int_equal(feosm_contact_laws(s.setup->contacts, FEOSM_BOTH_FACES, laws), 10);
    assert_int_equal(feosm_contact_laws(s.setup->contacts, 1, laws), 1);
    CHECK_NEAR(conductance(&s, "K", "conductance = 'T + T1/T2 + Tmean1/Tmean2'"), 505, 1e-12);
    CHECK(s.setup->contacts->uses == (FEOSM_USES_T | FEOSM_USES_MEANS));
    sample_release(&s);
}

/* Every input, both conductivities and both temperatures move at once. `q` reads `p`. */
static void derivatives_match_differences(void **state)
{
    (void)state;
    static const char *const PATHS[] = {
        "resistance = '1e-3*q*T/T1'",
        "resistance = '0.01*(p - 1)^2 + 1e-3*(p - 0.5)'\n" GAS,
        "conductance = 'q*Tmean1 + T2'",
        "pressed = { pressure = '1e6*q', hardness = '1e7*T', roughness = '2e-6*p', slope = '0.1/p' "
        "}",
        "gas = { conductivity = '1e-4*T', gap = '4e-5*q', jump_distance = '2e-5*p' }",
        "layer = { thickness = '1e-4*q', conductivity = 'T/900' }\n" PRESSED RADIATION,
        "radiation.emissivity = ['0.8/q', { table = [[0, 0.1], ['900*p', '0.3*q']] }]"};
    const double h = 1e-5;
    sample s = {0};
    for (size_t i = 0; i < COUNT(PATHS); i++) {
        CHECK_READS(s, CONTACT "[parameters]\nq = '2*p^2'\np = 1\n[sweep]\np = [%.9f, %.9f, 1]",
                    "C", PATHS[i], 1 - h, 1 + h);
        double R[3], rates[2];
        feosm_point at;
        for (int k = 0; k < 3; k++) {
            double d = k == 2 ? 0 : k ? h : -h;
            at = (feosm_point){
                .T = 500 + 10 * d, .T1 = 600 + 50 * d, .T2 = 400 - 30 * d, .Tmean1 = 7 + d};
            R[k] = feosm_contact_resistance(sample_run(&s, k, 0)->contacts, &at, 30 + 9 * d,
                                            60 - 4 * d, &s.err);
        }
        feosm_setup_parameter_rates(s.setup, 1, rates);
        CHECK(rates[0] == 4 && rates[1] == 1);
        const feosm_direction along = {{.T = 10, .T1 = 50, .T2 = -30, .Tmean1 = 1}, rates};
        CHECK_NEAR(
            feosm_contact_resistance_derivative(s.setup->contacts, &at, 30, 60, &along, 9, -4),
            (R[1] - R[0]) / (2 * h), 1e-8 * R[2]);
    }
    sample_release(&s);
}

static void perfect_and_insulating(void **state)
{
    (void)state;
    static const struct {
        const char *paths;
        bool perfect, insulating;
    } KINDS[] = {{"resistance = 0", true, false},
                 {"resistance = '1 - 1'\n" RADIATION, true, false},
                 {"layer = { thickness = 0, conductivity = 1 }", true, false},
                 {"conductance = 0", false, true},
                 {"conductance = -0.0\nradiation.emissivity = 0", false, true},
                 {"conductance = 0\n" GAS, false, false}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(KINDS); i++) {
        double h = conductance(&s, "K", KINDS[i].paths);
        CHECK(s.setup->contacts->perfect == KINDS[i].perfect &&
              (h == INFINITY) == KINDS[i].perfect);
        CHECK(s.setup->contacts->insulating == KINDS[i].insulating);
        CHECK((h == 1 / FEOSM_INSULATING) == KINDS[i].insulating);
    }
    sample_release(&s);
}

static void mistakes(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {"between = ['a', 2]", {"a.toml:3", "add resistance"}},
        {"resistance = 1\nconductance = 1", {"a.toml:5", "keep one"}},
        {"resistance = -1", {"zero or positive"}},
        {"resistance = 1\nbetween = ['a']", {"two groups"}},
        {"resistance = 1\nbetween = ['a', 'b']\nfaces = ['c', 'd']", {"meshed apart"}},
        {"gas.gap = 1", {"no conductivity"}},
        {"layer = { thikness = 1 }", {"did you mean \"thickness\""}},
        {"radiation.emissivity = [0.8, 80]", {"between 0 and 1"}},
        {"pressed = { pressure = 1e6, hardness = 2, roughness = 1, slope = 1 }", {"in Pa"}},
        {"resistance = 'T1'\n[parameters]\nT1 = 300", {"rename the parameter"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++)
        check_refusal(sample_read(&s, CONTACT, "K", BAD[i].text), &s.err, &BAD[i]);

    CHECK_READS(s, CONTACT, "K", "gas = { conductivity = 1, gap = 'T2 - T1' }");
    feosm_contact_resistance(s.setup->contacts, &(feosm_point){.T1 = 5, .T2 = 3}, 1, 1, &s.err);
    CHECK_SAYS(s.err, "a.toml:4: contacts.c.gas.gap is -2 at T1 = 5, T2 = 3");
    sample_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_model_against_a_hand_calculation),
                                       cmocka_unit_test(derivatives_match_differences),
                                       cmocka_unit_test(perfect_and_insulating),
                                       cmocka_unit_test(mistakes)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
