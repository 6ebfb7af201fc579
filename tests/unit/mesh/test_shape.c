#include "maker.h"

#include "base/vector.h"

static const feosm_element REFERENCE[FEOSM_LINEAR_SHAPES] = {
    {FEOSM_LINE, {{0}, {1}}},
    {FEOSM_TRIANGLE, {{0}, {1}, {0, 1}}},
    {FEOSM_QUADRANGLE, {{0}, {1}, {1, 1}, {0, 1}}},
    {FEOSM_TETRAHEDRON, {{0}, {1}, {0, 1}, {0, 0, 1}}},
    {FEOSM_HEXAHEDRON, {{0}, {1}, {1, 1}, {0, 1}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}},
    {FEOSM_PRISM, {{0}, {1}, {0, 1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}},
    {FEOSM_PYRAMID, {{0}, {1}, {1, 1}, {0, 1}, {0, 0, 1}}}};

static double factorial(int n)
{
    return tgamma(n + 1);
}

/* The integral of x^i y^j z^k over a reference element. */
static double moment(feosm_shape shape, int i, int j, int k)
{
    int dimension = feosm_shapes[shape].dimension;
    if ((dimension < 3 && k) || (dimension < 2 && j)) return 0;
    double simplex = factorial(i) * factorial(j) * factorial(k), box = 1.0 / ((i + 1) * (j + 1));
    if (shape == FEOSM_TRIANGLE || shape == FEOSM_TETRAHEDRON)
        return simplex / factorial(i + j + k + dimension);
    if (shape == FEOSM_PRISM) return moment(FEOSM_TRIANGLE, i, j, 0) / (k + 1);
    if (shape == FEOSM_PYRAMID)
        return box * factorial(k) * factorial(i + j + 2) / factorial(i + j + k + 3);
    return box / (k + 1);
}

/* A reference element with all the nodes of `shape`. */
static feosm_element reference(feosm_shape shape)
{
    feosm_element element = REFERENCE[feosm_shapes[shape].linear];
    element.shape = shape;
    for (int a = feosm_shapes[shape].n_corners; a < feosm_shapes[shape].n_nodes; a++) {
        const int *corners = feosm_shape_parents(shape, a)->corners;
        const int count = feosm_shape_parents(shape, a)->count;
        for (int i = 0; i < 3 * count; i++)
            element.x[a][i % 3] += element.x[corners[i / 3]][i % 3] / count;
    }
    return element;
}

static void rules_have_their_degree(void **state)
{
    (void)state;
    const int degrees[2][3] = {{0, 2, 5}, {0, 4, 7}};
    for (int trial = 0; trial < 3 * FEOSM_SHAPES; trial++) {
        const feosm_shape_info *info = &feosm_shapes[trial / 3];
        feosm_element element = reference(trial / 3);
        feosm_sample s[FEOSM_MAX_SAMPLES];
        int count = feosm_element_sample(&element, trial % 3, s);
        for (int power = 0; power < 512; power++) {
            int i = power % 8, j = power / 8 % 8, k = power / 64;
            if (i + j + k > degrees[info->order - 1][trial % 3]) continue;
            double sum = 0;
            for (int p = 0; p < count; p++)
                sum += s[p].weight * pow(s[p].x[0], i) * pow(s[p].x[1], j) * pow(s[p].x[2], k);
            CHECK_NEAR(sum, moment(info->linear, i, j, k), 2e-15);
        }
    }
}

static double parabola(const double *x)
{
    return pow(1 + 2 * x[0] - 3 * x[1] + 5 * x[2], 2);
}

static void quadratic_shapes_hold_quadratic_fields(void **state)
{
    (void)state;
    for (int shape = FEOSM_LINE3; shape < FEOSM_SHAPES; shape++) {
        feosm_element element = reference(shape);
        feosm_sample s[FEOSM_MAX_SAMPLES];
        for (int p = feosm_element_sample(&element, FEOSM_RULE_STANDARD, s) - 1; p >= 0; p--) {
            double value = 0, slope = 0;
            for (int a = 0; a < feosm_shapes[shape].n_nodes; a++) {
                value += s[p].N[a] * parabola(element.x[a]);
                slope += s[p].grad[a][0] * parabola(element.x[a]);
            }
            CHECK_NEAR(value, parabola(s[p].x), 1e-13);
            CHECK_NEAR(slope, 4 * (1 + 2 * s[p].x[0] - 3 * s[p].x[1] + 5 * s[p].x[2]), 1e-12);
        }
    }
}

/* On a curved cell, each basis function is 1 at its node, and a side's are the cell's own. */
static void sides_of_curved_cells_are_their_traces(void **state)
{
    (void)state;
    for (int shape = FEOSM_TRIANGLE6; shape < FEOSM_SHAPES; shape++) {
        const feosm_shape_info *info = &feosm_shapes[shape];
        feosm_element element = reference(shape);
        double N[FEOSM_MAX_NODES];
        for (int a = 0; a < info->n_nodes; a++)
            element.x[a][0] += 0.2 * pow(element.x[a][1], 2);
        for (int a = 0; a < info->n_nodes; a++) {
            CHECK_NEAR(feosm_element_locate(&element, element.x[a], N), 0, 1e-12);
            CHECK_NEAR(N[a], 1, 1e-11);
        }
        for (int i = 0; i < info->n_sides; i++) {
            feosm_element side = {.shape = info->side_shape[i]};
            feosm_sample s[FEOSM_MAX_SAMPLES];
            for (int k = 0; k < feosm_shapes[side.shape].n_nodes; k++)
                memcpy(side.x[k], element.x[info->side_nodes[i][k]], sizeof side.x[k]);
            feosm_element_sample(&side, FEOSM_RULE_STANDARD, s);
            CHECK_NEAR(feosm_element_locate(&element, s[1].x, N), 0, 1e-12);
            for (int k = 0; k < feosm_shapes[side.shape].n_nodes; k++)
                CHECK_NEAR(N[info->side_nodes[i][k]], s[1].N[k], 1e-11);
        }
    }
}

/* On distorted cells, gradients reproduce a linear field, and those of an inner node cancel. */
static void cells_pass_the_patch_test(void **state)
{
    (void)state;
    for (int shape = FEOSM_TRIANGLE; shape < FEOSM_LINEAR_SHAPES; shape++) {
        maker *m = maker_create();
        maker_add(m, (maker_block){.shape = shape, .n = 3, .group = 1, .jog = 0.2});
        feosm_mesh *mesh = maker_finish(m);
        double load[100] = {0};
        const double slope[3] = {2, -3, mesh->dimension == 3 ? 5 : 0};
        for (feosm_index c = 0; c < mesh->cells.count; c++) {
            feosm_element cell;
            feosm_sample s[FEOSM_MAX_SAMPLES];
            feosm_mesh_cell(mesh, c, &cell);
            for (int p = feosm_element_sample(&cell, FEOSM_RULE_STANDARD, s) - 1; p >= 0; p--) {
                double gradient[3] = {0};
                for (int a = 0; a < feosm_shapes[shape].n_nodes; a++) {
                    for (int k = 0; k < 3; k++)
                        gradient[k] += feosm_dot(slope, cell.x[a]) * s[p].grad[a][k];
                    load[mesh->cells.nodes[mesh->cells.start[c] + a]] +=
                        s[p].weight * feosm_dot(slope, s[p].grad[a]);
                }
                CHECK_NEAR(feosm_distance(gradient, slope), 0, 1e-12);
            }
        }
        for (size_t node = 0; node < (size_t)mesh->n_nodes; node++) {
            bool inner = true;
            for (int k = 0; k < mesh->dimension; k++)
                inner = inner && fabs(mesh->xyz[3 * node + k] - 0.5) < 0.49;
            if (inner) CHECK_NEAR(load[node], 0, 1e-13);
        }
        feosm_mesh_destroy(mesh);
    }
}

static void locating_inverts_the_map(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int shape = 0; shape < FEOSM_LINEAR_SHAPES; shape++) {
        feosm_element element = REFERENCE[shape];
        for (int i = 0; i < 3 * FEOSM_MAX_NODES; i++)
            element.x[i / 3][i % 3] += 100 + 0.3 * maker_random(&seed);
        feosm_sample s[FEOSM_MAX_SAMPLES];
        double N[FEOSM_MAX_NODES];
        for (int p = feosm_element_sample(&element, FEOSM_RULE_FINE, s) - 1; p >= 0; p--) {
            CHECK_NEAR(feosm_element_locate(&element, s[p].x, N), 0, 1e-12);
            for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
                CHECK_NEAR(N[a], s[p].N[a], 1e-11);
        }
        for (int a = 0; a < feosm_shapes[shape].n_nodes; a++) {
            CHECK_NEAR(feosm_element_locate(&element, element.x[a], N), 0, 1e-12);
            CHECK_NEAR(N[a], 1, 1e-11);
        }
        CHECK_NEAR(feosm_element_locate(&REFERENCE[shape], (double[]){0.25, -3, -4}, N), 5, 1e-14);
        CHECK_NEAR(N[1], 0.25, 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rules_have_their_degree),
                                       cmocka_unit_test(quadratic_shapes_hold_quadratic_fields),
                                       cmocka_unit_test(sides_of_curved_cells_are_their_traces),
                                       cmocka_unit_test(cells_pass_the_patch_test),
                                       cmocka_unit_test(locating_inverts_the_map)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
