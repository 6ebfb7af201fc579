/* The heat that quadratic cells store, against closed forms. */
#include "loaded_cube.h"

static const feosm_shape SHAPES[] = {FEOSM_TRIANGLE6, FEOSM_QUADRANGLE9, FEOSM_TETRAHEDRON10,
                                     FEOSM_HEXAHEDRON27, FEOSM_PRISM18};

/* By the closed form of straight simplices, by points, and by entries. The last density is 2 too.
 */
static const char *const CASES[] = {CAPACITY("2", "3"),
                                    CAPACITY("2", "3") "materials.body.conductivity = '1 + x'",
                                    CAPACITY("x < 5 ? 2 : 1", "3")};

static cube c;

static void begin(feosm_shape shape, const char *text)
{
    cube_create(&c, shape, text, 0);
    cube_step(&c, 0, 0, 1);
    cube_heat(&c);
}

static const double *store(const double *dT)
{
    memset(c.inflow, 0, sizeof c.inflow);
    feosm_loads_capacity(c.part, c.bound.physics, cube_temperature(&c), dT, c.inflow);
    return c.inflow;
}

static void two_quadratic_fields_have_their_exact_product(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT(SHAPES) * COUNT(CASES); k++) {
        begin(SHAPES[k / COUNT(CASES)], CASES[k % COUNT(CASES)]);
        double dT[MOST_NODES], sum = 0;
        for (feosm_index i = 0; i < c.part->n; i++)
            dT[i] = feosm_part_position(c.part, i)[0] * feosm_part_position(c.part, i)[1];
        const double *heat = store(dT);
        for (feosm_index i = 0; i < c.part->n; i++) {
            const double *x = feosm_part_position(c.part, i);
            sum += heat[i] * (x[0] * x[0] + x[1] * x[2]);
        }
        CHECK_NEAR(sum, 6 * (1.0 / 8 + (c.bound.mesh->dimension == 3 ? 1.0 / 12 : 0)), 1e-13);
    }
    cube_release(&c);
}

static void the_slope_is_the_diagonal(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT(SHAPES) * COUNT(CASES); k++) {
        begin(SHAPES[k / COUNT(CASES)], CASES[k % COUNT(CASES)]);
        double slope[MOST_NODES] = {0}, dT[MOST_NODES] = {0};
        feosm_loads_slope(c.part, c.bound.physics, cube_temperature(&c), slope);
        for (feosm_index i = 0; i < c.part->n; i += 3) {
            dT[i] = 1;
            CHECK(slope[i] > 0);
            CHECK_NEAR(store(dT)[i], slope[i], 1e-14);
            dT[i] = 0;
        }
    }
    cube_release(&c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_quadratic_fields_have_their_exact_product),
        cmocka_unit_test(the_slope_is_the_diagonal)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
