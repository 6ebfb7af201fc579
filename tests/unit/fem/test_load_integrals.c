/* Loads deliver their integral in space and in time, however narrow they are. */
#include "loaded_cube.h"

#include <stdio.h>

#define FLUX(law) "boundaries.top.heat_flux = '" law "'"
#define SOURCE(law) "materials.body.source = '" law "'"
#define AXISYMMETRIC "mesh.axisymmetric = true\n"

static cube c;

typedef struct {
    int dimension;
    const char *text;
    double heat, centre, tolerance; /* the centre is the heat's mean x */
} known;

static double centre_of_heat(double heat)
{
    double moment = 0;
    for (feosm_index i = 0; i < c.part->n; i++)
        moment += c.inflow[i] * feosm_part_position(c.part, i)[0];
    return moment / heat;
}

/* On each shape of a case's dimension, up to `last`. */
static void check_shapes(const known *cases, size_t count, double p, feosm_shape last)
{
    for (const known *k = cases; k < cases + count; k++)
        for (feosm_shape shape = 0; shape <= last; shape++) {
            if (feosm_shapes[shape].dimension != k->dimension) continue;
            cube_create(&c, shape, k->text, p);
            double heat = cube_heat(&c), centre = centre_of_heat(heat);
            CHECK_THAT(fabs(heat / k->heat - 1) <= k->tolerance &&
                           fabs(centre - k->centre) <= k->tolerance,
                       "shape %d, %s: %.10g W at x = %.10g", shape, k->text, heat, centre);
        }
    cube_release(&c);
}

static void beams(void **state)
{
    (void)state;
    const double p = 1e-4, line = p * sqrt(M_PI);
    const known cases[] = {
        {2, FLUX("exp(-((x - 0.41)/p)^2)"), line, 0.41, 1e-6},
        {2, FLUX("1e-3*x + 1/cosh((x - 0.41)/p)^2"), 7e-4, (1e-3 / 3 + 2 * p * 0.41) / 7e-4, 1e-6},
        {2, FLUX("x > 0 ? 1/sqrt(x) : 0"), 2, 1.0 / 3, 1e-6},
        {2, AXISYMMETRIC FLUX("exp(-(x/p)^2)"), line * line, line / 2, 1e-6},
        {2, SOURCE("exp(-((x - 0.41)^2 + (y - 0.27)^2)/p^2)"), line * line, 0.41, 1e-6},
        {2, AXISYMMETRIC SOURCE("y/x"), M_PI, 0.5, 1e-6},
        {2, AXISYMMETRIC "materials.body.power = 'exp(-(x/p)^2 - y/p)'", p * p * p, line / 2, 1e-6},
        {3, FLUX("exp(-((x - 0.41)^2 + (z - 0.27)^2)/p^2)"), line * line, 0.41, 1e-6},
        {3, SOURCE("exp(-y/p)"), p, 0.5, 1e-6},
        {3, SOURCE("exp(-((x - 0.41)^2 + (y - 0.55)^2 + (z - 0.27)^2)/p^2)"), line * line * line,
         0.41, 1e-6}};
    check_shapes(cases, COUNT(cases), p, FEOSM_TETRAHEDRON10);
}

static void beams_that_read_T(void **state)
{
    (void)state;
    const double p = 1e-4, line = p * sqrt(M_PI);
    const known cases[] = {
        {2, FLUX("T/600*exp(-((x - 0.41)/p)^2)"), line / 2, 0.41, 1e-6},
        {2, FLUX("T < 400 && abs(x - 0.41) < p ? 1 : 0"), 2 * p, 0.41, 1e-6},
        {2, "boundaries.top.convection = { h = 'exp(-((x - 0.41)/p)^2)', ambient = 310 }",
         10 * line, 0.41, 1e-6},
        {2, "boundaries.top.convection = { h = 2, ambient = '300 + 1e4*exp(-((x - 0.41)/p)^2)' }",
         2e4 * line, 0.41, 1e-4},
        {2, "materials.body.reaction = 'exp(-((x - 0.41)^2 + (y - 0.27)^2)/p^2)'",
         -300 * line * line, 0.41, 1e-6}};
    check_shapes(cases, COUNT(cases), p, FEOSM_TETRAHEDRON10);
}

static void spots(void **state)
{
    (void)state;
    const double p = 0.01;
    const known cases[] = {
        {2, FLUX("abs(x - 0.41) < p"), 2 * p, 0.41, 1e-6},
        {2, FLUX("max(0, p - abs(x - 0.41))"), p * p, 0.41, 1e-6},
        {2, SOURCE("x < 1/3"), 1.0 / 3, 1.0 / 6, 1e-12},
        {2, SOURCE("x + y < 0.9"), 0.405, 0.3, 1e-4},
        {3, FLUX("(x - 0.41)^2 + (z - 0.27)^2 < p^2"), M_PI * p * p, 0.41, 1e-4},
        {3, FLUX("abs(x - 0.41) < p && abs(z - 0.27) < p"), 4 * p * p, 0.41, 1e-4},
        {3, SOURCE("x < 0.41"), 0.41, 0.205, 1e-3},
        {3, SOURCE("(x - 0.41)^2 + (y - 0.55)^2 + (z - 0.27)^2 < p^2"), 4 * M_PI / 3 * p * p * p,
         0.41, 1e-3}};
    check_shapes(cases, COUNT(cases), p, FEOSM_HEXAHEDRON);
}

/* The energy that the flows of uneven steps from t = 0 to 1 stand for. */
static double energy(bool second_order)
{
    const double times[] = {0, 0.3, 0.5, 0.85, 1};
    double sum = 0, last = 0;
    for (int n = 1; n < (int)COUNT(times); n++) {
        cube_step(&c, times[n > 1 && second_order ? n - 2 : n - 1], times[n - 1], times[n]);
        last =
            (cube_heat(&c) - c.bound.physics->step.rate[1] * last) / c.bound.physics->step.rate[0];
        sum += last;
    }
    return sum;
}

static void pulses(void **state)
{
    (void)state;
    const double p = 1e-3, line = p * sqrt(M_PI);
    const known cases[] = {
        {2, FLUX("t > 0.4 && t < 0.4 + p/1e3"), p / 1e3, .tolerance = 1e-9},
        {2, FLUX("max(0, 1 - abs(t - 0.5)/p)"), p, .tolerance = 1e-10},
        {2, FLUX("sin(pi*t) + 1e-3*exp(-((t - 0.21)/p)^2)"), 2 / M_PI + 1e-3 * line,
         .tolerance = 1e-10},
        {2, FLUX("t - p*floor(t/p) < p/7"), 1.0 / 7, .tolerance = 1e-10},
        {2, FLUX("1/sqrt(t)"), 2, .tolerance = 1e-10},
        {2, FLUX("max(0, 2*T*exp(-((t - 0.6)/p)^2))"), 600 * line, .tolerance = 1e-10},
        {2, FLUX("T > 299 + t/p"), p, .tolerance = 1e-10},
        {2, "boundaries.top.convection = { h = 2, ambient = '300 + (abs(t - 0.7) < p)' }", 4 * p,
         .tolerance = 1e-9},
        {2, FLUX("t > 0.4 && x < 0.41 && t < 0.4 + p ? 1 : 0"), 0.41 * p, .tolerance = 1e-6},
        {2, FLUX("exp(-((x - 0.1 - 0.8*t)/(10*p))^2)"), 10 * line, .tolerance = 1e-6},
        {2, FLUX("exp(-((x - 0.1 - 0.8*t)/p)^2)"), line, .tolerance = 1e-6},
        {2, FLUX("exp(-((x - 0.1 - 0.8*t)/(10*p))^2)*(t - 0.02*floor(t/0.02) < p)"), 0.5 * line,
         .tolerance = 1e-6},
        {2, FLUX("exp(-((x - 0.41)/p)^2 - ((t - 0.6)/p)^2)"), line * line, .tolerance = 1e-6},
        {2, FLUX("abs(x - 0.1 - 0.8*t) < 10*p"), 20 * p, .tolerance = 1e-4},
        {3, FLUX("T/300*exp(-((x - 0.2 - 0.6*t)^2 + (z - 0.27)^2)/(30*p)^2)"), 900 * line * line,
         .tolerance = 1e-6},
        {3, SOURCE("exp(-((x - 0.3 - 0.1*t)^2 + (y - 0.5)^2 + (z - 0.27)^2)/(30*p)^2)"),
         27000 * line * line * line, .tolerance = 1e-6}};
    for (const known *k = cases; k < cases + COUNT(cases); k++)
        for (int second_order = 0; second_order < (k->dimension == 2 ? 2 : 1); second_order++) {
            char text[512];
            snprintf(text, sizeof text, CAPACITY("1", "1") "%s", k->text);
            cube_create(&c, k->dimension == 2 ? FEOSM_TRIANGLE : FEOSM_TETRAHEDRON, text, p);
            double delivered = energy(second_order);
            CHECK_THAT(fabs(delivered / k->heat - 1) <= k->tolerance, "%s: %.14g J", k->text,
                       delivered);
        }
    cube_release(&c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(beams), cmocka_unit_test(beams_that_read_T),
                                       cmocka_unit_test(spots), cmocka_unit_test(pulses)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
