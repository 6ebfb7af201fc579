#include "check.h"
#include "study/impedance/foster_fit.h"

enum { PER_DECADE = 8, COUNT = 10 * PER_DECADE + 1 };

typedef struct {
    double (*Z)(double t);
    double floor;
    feosm_foster ladder;
} sample;

/* From 1e-8 to 100. */
static feosm_status fit(void *context, feosm_error *err)
{
    sample *s = context;
    double t[COUNT], Z[COUNT];
    for (int i = 0; i < COUNT; i++) {
        t[i] = pow(10, (double)i / PER_DECADE - 8);
        Z[i] = s->Z(t[i]);
    }
    const feosm_step_response curve = {COUNT, t, Z, s->Z(INFINITY), s->floor, s->floor == 0};
    return feosm_foster_fit(&curve, 2e-3, &s->ladder, err);
}

/* Also between the times of the fit. */
static feosm_foster checked_fit(double (*Z)(double t), double floor)
{
    feosm_error err = {0};
    sample s = {.Z = Z, .floor = floor};
    CHECK_OK(fit(&s, &err), err);
    for (int i = 0; i < 400; i++) {
        const double t = pow(10, i / 37.0 - 8);
        CHECK_NEAR(feosm_foster_value(&s.ladder, t), Z(t), 2.2e-3 * fmax(Z(t), floor));
    }
    CHECK_NEAR(feosm_foster_value(&s.ladder, INFINITY) / Z(INFINITY), 1, 1e-7);
    return s.ladder;
}

static double two_stages(double t)
{
    return -0.2 * expm1(-t / 3e-3) - 5 * expm1(-t / 2);
}

/* It rises as the root of t, as the face of a half space does. */
static double root_law(double t)
{
    return erf(sqrt(t));
}

/* It stays at 0 for a while, as the rise of a distant part does. */
static double delayed(double t)
{
    return pow(-expm1(-t), 6);
}

static void finds_the_stages_of_a_ladder(void **state)
{
    (void)state;
    const feosm_foster ladder = checked_fit(two_stages, 0);
    CHECK(ladder.count == 2);
    CHECK_NEAR(ladder.tau[0], 3e-3, 1e-5);
    CHECK_NEAR(ladder.R[1], 5, 1e-2);
}

static void follows_a_root_law_with_two_positive_stages_a_decade(void **state)
{
    (void)state;
    const feosm_foster ladder = checked_fit(root_law, 0);
    CHECK(ladder.count <= 16);
    for (int k = 0; k < ladder.count; k++)
        CHECK(ladder.R[k] > 0 && (k == 0 || ladder.tau[k] > ladder.tau[k - 1]));
}

static void follows_a_delay_with_stages_of_both_signs(void **state)
{
    (void)state;
    const feosm_foster ladder = checked_fit(delayed, 1);
    double gross = 0;
    for (int k = 0; k < ladder.count; k++)
        gross += fabs(ladder.R[k]);
    CHECK(gross > 1.01 && gross < 1000);
}

static void a_cauer_ladder_has_the_same_impedance_over_16_decades(void **state)
{
    (void)state;
    feosm_foster foster = {.count = FEOSM_MOST_STAGES};
    for (int k = 0; k < foster.count; k++) {
        foster.tau[k] = pow(10, k / 2.0 - 12);
        foster.R[k] = sqrt(foster.tau[k]) * (1.01 + sin(k));
    }
    const feosm_cauer cauer = feosm_cauer_from_foster(&foster);
    CHECK(cauer.count == foster.count);
    for (int power = -6; power < 14; power++) {
        const double s = pow(10, power);
        double parallel = 0, nested = 0;
        for (int k = foster.count - 1; k >= 0; k--) {
            CHECK(cauer.R[k] > 0 && cauer.C[k] > 0);
            parallel += foster.R[k] / (1 + s * foster.tau[k]);
            nested = 1 / (s * cauer.C[k] + 1 / (cauer.R[k] + nested));
        }
        CHECK_NEAR(nested / parallel, 1, 1e-7);
    }
}

static void survives_each_failed_allocation(void **state)
{
    (void)state;
    check_allocation_failures(fit, &(sample){.Z = two_stages});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_stages_of_a_ladder),
        cmocka_unit_test(follows_a_root_law_with_two_positive_stages_a_decade),
        cmocka_unit_test(follows_a_delay_with_stages_of_both_signs),
        cmocka_unit_test(a_cauer_ladder_has_the_same_impedance_over_16_decades),
        cmocka_unit_test(survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
