/* Stored heat is the integral of the capacity, also where that is a published fit. */
#include "loaded_cube.h"

#include "fem/terms/terms.h"

/* NIST's fit for stainless steel 304. It holds from 4 to 300 K; at 1 K it gives 1e22, and at 1000 K
 * it has fallen to nothing. */
#define L "log10(T)"
#define STEEL                                                                                      \
    "10^(22.0061 - 127.5528*" L " + 303.647*" L "^2 - 381.0098*" L "^3 + 274.0328*" L "^4 - "      \
    "112.9212*" L "^5 + 24.7593*" L "^6 - 2.239153*" L "^7)"

static cube c;

static double simpson(const feosm_law *law, double from, double to)
{
    enum { N = 20000 };
    double sum = 0;
    for (int i = 0; i <= N; i++)
        sum += (i == 0 || i == N ? 1 : 2 + 2 * (i % 2)) *
               feosm_law_value(law, &(feosm_point){.T = from + (to - from) * i / N});
    return sum * (to - from) / (3 * N);
}

static feosm_enthalpy tabulate(const char *text, feosm_interval range, feosm_interval reach)
{
    cube_create(&c, FEOSM_TRIANGLE, text, 0);
    feosm_enthalpy enthalpy = {.capacity = c.bound.physics->terms->loads[0].capacity};
    CHECK_OK(feosm_enthalpy_tabulate(&enthalpy, range, reach, 0, &c.err), c.err);
    return enthalpy;
}

static double rise(const feosm_enthalpy *enthalpy, feosm_interval reach, double from, double to)
{
    return feosm_enthalpy_rise(enthalpy, reach, &(feosm_point){.T = to}, from, NULL);
}

static void a_fit_is_tabulated_over_the_reach_and_held_beyond(void **state)
{
    (void)state;
    const feosm_interval reach = {4, 300};
    feosm_enthalpy enthalpy = tabulate(CAPACITY("1", STEEL), (feosm_interval){300, 300}, reach);
    CHECK(enthalpy.panels[0].from == 4 && enthalpy.count < 500);
    double whole = simpson(enthalpy.capacity, 4, 300);
    double coldest = feosm_law_value(enthalpy.capacity, &(feosm_point){.T = 4});
    CHECK_NEAR(rise(&enthalpy, reach, 300, 4), -whole, 1e-9 * whole);
    CHECK_NEAR(rise(&enthalpy, reach, -96, 4), 100 * coldest, 1e-12 * coldest);
    feosm_free(enthalpy.panels);
    cube_release(&c);
}

static void where_a_fit_is_wild_it_hides_no_latent_heat(void **state)
{
    (void)state;
    const feosm_interval all = FEOSM_ALL_NUMBERS;
    feosm_enthalpy enthalpy =
        tabulate(CAPACITY("1", STEEL) "materials.body.melting = { from = 77, to = 77.001, "
                                      "latent_heat = 1000 }",
                 (feosm_interval){4, 300}, all);
    CHECK(enthalpy.panels[0].from < 0);
    double whole = simpson(c.bound.setup->materials[0].specific_heat, 4, 300) + 1000;
    CHECK_NEAR(rise(&enthalpy, all, 4, 300), whole, 1e-9 * whole);
    whole = simpson(c.bound.setup->materials[0].specific_heat, 300, 3000);
    CHECK_NEAR(rise(&enthalpy, all, 300, 1e16), whole, 1e-9 * whole);
    feosm_free(enthalpy.panels);
    cube_release(&c);
}

static void a_step_stores_the_whole_of_a_narrow_peak(void **state)
{
    (void)state;
    cube_create(&c, FEOSM_QUADRANGLE, CAPACITY("0.5 + x", "1 + exp(-((T - 317)/p)^2)/p"), 1e-5);
    for (feosm_index i = 0; i < c.part->n; i++)
        c.u[i] = 50;
    cube_step(&c, 0, 0, 0.25);
    cube_heat(&c);
    CHECK_NEAR(c.storage.net, (50 + sqrt(M_PI)) / 0.25, 1e-7);
    cube_release(&c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fit_is_tabulated_over_the_reach_and_held_beyond),
        cmocka_unit_test(where_a_fit_is_wild_it_hides_no_latent_heat),
        cmocka_unit_test(a_step_stores_the_whole_of_a_narrow_peak)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
