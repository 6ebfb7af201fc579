/* Conduction in quadratic cells: each way to it against closed forms, and against plain sums. */
#include "loaded_cube.h"

#include "fem/conduction.h"
#include "fem/potential.h"
#include "fem/stiffness.h"
#include "mesh/element/basis.h"

static const feosm_shape SHAPES[] = {FEOSM_TRIANGLE6,    FEOSM_QUADRANGLE9, FEOSM_TETRAHEDRON10,
                                     FEOSM_HEXAHEDRON27, FEOSM_PRISM18,     FEOSM_PYRAMID14};

#define TENSOR "materials.body.conductivity = [['2 + x', 0.5, 0], [0.5, '3 - y', 0], [0, 0, 4]]"

static cube c;

static void conduct(void)
{
    memset(c.inflow, 0, sizeof c.inflow);
    feosm_conduction_prepare(c.part, c.bound.physics, true);
    feosm_conduction_inflow(c.part, c.bound.physics, cube_temperature(&c), c.inflow);
}

static double energy(void)
{
    double sum = 0;
    for (feosm_index i = 0; i < c.part->n; i++)
        sum -= c.u[i] * c.inflow[i];
    return sum;
}

static void a_quadratic_field_has_its_exact_energy(void **state)
{
    (void)state;
    for (size_t s = 0; s < COUNT(SHAPES); s++)
        for (int varies = 0; varies < 2; varies++) {
            cube_create(&c, SHAPES[s], varies ? TENSOR : "materials.body.conductivity = [2, 3, 4]",
                        0);
            for (feosm_index i = 0; i < c.part->n; i++) {
                const double *x = feosm_part_position(c.part, i);
                c.u[i] = x[0] * x[1] + x[2];
            }
            conduct();
            /* The integral of k_xx y^2 + 2 k_xy x y + k_yy x^2, and in 3D of k_zz. */
            const double flat = varies ? 2.5 / 3 + 0.25 + 2.5 / 3 : 5.0 / 3;
            CHECK_NEAR(energy(), flat + (feosm_shapes[SHAPES[s]].dimension == 3 ? 4 : 0), 1e-12);
        }
    cube_release(&c);
}

/* Fills K[a][b] by the definition of the stiffness, and the standard rule of a shape. */
static void sum_plainly(feosm_index cell, feosm_shape of_rule, double K[][FEOSM_MAX_NODES])
{
    feosm_element element;
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    feosm_mesh_cell(c.bound.mesh, cell, &element);
    const int n = feosm_shapes[element.shape].n_nodes;
    memset(K, 0, FEOSM_MAX_NODES * sizeof *K);
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    const int count = feosm_rule_points(of_rule, FEOSM_RULE_STANDARD, points);
    feosm_element_sample_at(&element, points, count, samples);
    for (int q = 0; q < count; q++) {
        const feosm_sample *at = &samples[q];
        const double k[3][3] = {{2 + at->x[0], 0.5, 0}, {0.5, 3 - at->x[1], 0}, {0, 0, 4}};
        for (int pair = 0; pair < n * n; pair++)
            for (int i = 0; i < 9; i++)
                K[pair / n][pair % n] += at->weight * at->grad[pair / n][i / 3] * k[i / 3][i % 3] *
                                         at->grad[pair % n][i % 3];
    }
}

/* Checks the block's pairs, and takes its plain sums out of the inflow and the diagonal. */
static void check_block(const feosm_block *block, double *diagonal)
{
    feosm_pairs room;
    feosm_pairs_begin(&room, block, NULL);
    for (feosm_index i = 0; i < block->count; i++) {
        const feosm_index *nodes = block->nodes + (size_t)i * block->n_nodes;
        const double *weights = feosm_block_weights(block, i, &room);
        double K[FEOSM_MAX_NODES][FEOSM_MAX_NODES];
        sum_plainly(block->cells[i],
                    c.few_points ? feosm_shapes[block->shape].linear : block->shape, K);
        for (int a = 0; a < block->n_nodes; a++) {
            diagonal[nodes[a]] -= K[a][a];
            for (int b = 0; b < block->n_nodes; b++)
                c.inflow[nodes[a]] += K[a][b] * c.u[nodes[b]];
            for (int b = 0; b < a; b++)
                CHECK_NEAR(weights[feosm_pair_index(a, b)], -K[a][b], 1e-12);
        }
    }
}

static void check_part(void)
{
    double diagonal[MOST_NODES] = {0};
    for (feosm_index i = 0; i < c.part->n; i++)
        c.u[i] = cos(3.0 * i * i);
    conduct();
    feosm_stiffness_diagonal(c.part, c.bound.physics, cube_temperature(&c), diagonal);
    for (int b = 0; b < c.part->n_blocks; b++)
        check_block(&c.part->blocks[b], diagonal);
    for (feosm_index i = 0; i < c.part->n; i++) {
        CHECK_NEAR(c.inflow[i], 0, 1e-11);
        CHECK_NEAR(diagonal[i], 0, 1e-11);
    }
}

static void curved_cells_agree_with_plain_sums(void **state)
{
    (void)state;
    for (size_t s = 0; s < COUNT(SHAPES); s++) {
        cube_create(&c, SHAPES[s], TENSOR, 0);
        const feosm_mesh *mesh = c.bound.mesh;
        for (feosm_index i = 0; i < 3 * mesh->n_nodes; i++)
            mesh->xyz[i] += i % 3 < mesh->dimension ? 0.005 * sin(7.0 * i * i) : 0;
        check_part();
    }
    cube_release(&c);
}

static void so_do_straight_simplices_at_few_points(void **state)
{
    (void)state;
    for (int solid = 0; solid < 2; solid++) {
        c.few_points = true;
        cube_create(&c, solid ? FEOSM_TETRAHEDRON10 : FEOSM_TRIANGLE6, TENSOR, 0);
        CHECK(c.part->blocks[0].keeps == FEOSM_KEEPS_SAMPLES);
        check_part();
    }
    c.few_points = false;
    cube_release(&c);
}

/* Gives the nodes 300 K plus `span` times x, with the law held constant outside 300 to 600 K.
 * Returns whether they have potentials, which it leaves in c.inflow. */
static bool find_potentials(const char *text, double span)
{
    cube_create(&c, FEOSM_TETRAHEDRON10, text, 0);
    feosm_curve curve = {c.bound.setup->materials[0].conductivity[0][0],
                         {300, 600},
                         .n_intervals = FEOSM_MOST_INTERVALS};
    CHECK_OK(feosm_curve_fit(&curve, curve.reach, &c.err), c.err);
    for (feosm_index i = 0; i < c.part->n; i++)
        c.u[i] = span * feosm_part_position(c.part, i)[0];
    bool found = feosm_potential_at_nodes(&curve, c.part->regions, cube_temperature(&c), c.inflow);
    feosm_free(curve.cubics);
    return found;
}

static void a_nodal_potential_is_exact_across_a_kink_and_a_jump_and_past_the_reach(void **state)
{
    (void)state;
    CHECK(
        find_potentials("materials.body.conductivity = '1 + abs(T - 360) + 50*(T > 419.99)'", 360));
    for (feosm_index i = 0; i < c.part->n; i++) {
        const double T = 300 + c.u[i], inside = fmin(T, 600);
        const double exact = c.u[i] + (60 * 60 + (inside - 360) * fabs(inside - 360)) / 2 +
                             240 * (T - inside) + 50 * fmax(T - 419.99, 0);
        CHECK_NEAR(c.inflow[i], exact, 1e-9 * exact);
    }
    cube_release(&c);
}

static void a_nodal_potential_keeps_the_digits_of_a_tiny_rise(void **state)
{
    (void)state;
    CHECK(find_potentials("materials.body.conductivity = '1200/T'", 1e-9));
    for (feosm_index i = 0; i < c.part->n; i++)
        CHECK_NEAR(c.inflow[i], 4 * c.u[i], 1e-19);
    cube_release(&c);
}

static void no_nodal_potential_crosses_a_conductivity_that_is_not_valid(void **state)
{
    (void)state;
    const char *text = "materials.body.conductivity = 'abs(T - 425) - 2'";
    CHECK(find_potentials(text, 100));
    CHECK(!find_potentials(text, 300));
    cube_release(&c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quadratic_field_has_its_exact_energy),
        cmocka_unit_test(curved_cells_agree_with_plain_sums),
        cmocka_unit_test(so_do_straight_simplices_at_few_points),
        cmocka_unit_test(a_nodal_potential_is_exact_across_a_kink_and_a_jump_and_past_the_reach),
        cmocka_unit_test(a_nodal_potential_keeps_the_digits_of_a_tiny_rise),
        cmocka_unit_test(no_nodal_potential_crosses_a_conductivity_that_is_not_valid)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
