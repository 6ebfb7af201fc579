/* Links, as quadrature rules for the heat that a flux brings to either side. */
#include "blocks.h"

#include "base/vector.h"
#include "mesh/refine/refine.h"

static const feosm_shape PAIRS[][2] = {{FEOSM_TRIANGLE, FEOSM_QUADRANGLE},
                                       {FEOSM_TETRAHEDRON, FEOSM_TETRAHEDRON},
                                       {FEOSM_HEXAHEDRON, FEOSM_TETRAHEDRON},
                                       {FEOSM_TETRAHEDRON, FEOSM_HEXAHEDRON},
                                       {FEOSM_PRISM, FEOSM_PYRAMID}};
enum { N_PAIRS = sizeof PAIRS / sizeof *PAIRS };

/* The integral of y^flux times y^test, as one side's terms give it. */
static double integrate(const feosm_model *model, int side, int flux, int test)
{
    double sum = 0;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        CHECK(link->area > 0 && link->region[0] == 0 && link->region[1] == 1);
        for (feosm_index t = link->start; t < link->end; t++) {
            const feosm_term *term = &model->links.terms[t];
            CHECK(feosm_model_region_of(model, term->cell) == term->side);
            if (term->side == side)
                sum += link->area * pow(link->x[1], flux) * term->coefficient *
                       pow(feosm_corner_position(model->mesh, term->corner)[1], test);
        }
    }
    return side ? -sum : sum;
}

/* At order k a flux of degree k - 1 is exact against a temperature of degree k. Frees the mesh. */
static void check_exactness(feosm_mesh *mesh, bool apart, double tolerance)
{
    blocks_case c;
    blocks_case_fill(&c, apart);
    feosm_model *model = blocks_model(mesh, &c);
    for (int side = 0; side < 2; side++)
        for (int flux = 0; flux < mesh->order; flux++)
            for (int test = 0; test <= mesh->order; test++)
                CHECK_NEAR(integrate(model, side, flux, test), 1.0 / (flux + test + 1), tolerance);
    feosm_model_destroy(model);
    feosm_mesh_destroy(mesh);
}

static void matching_links_are_exact(void **state)
{
    (void)state;
    for (feosm_shape shape = FEOSM_TRIANGLE; shape <= FEOSM_PRISM; shape++)
        for (int order = 1; order <= 2; order++)
            check_exactness(blocks_of_order(blocks_matching(shape, 2), order), false, 1e-13);
}

static void mortars_are_exact(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++)
        for (int order = 1; order <= 2; order++) {
            bool distorted = order == 1 || i < 2; /* else the bases are no polynomials in space */
            check_exactness(
                blocks_of_order(blocks_apart(PAIRS[i], 0.2 * distorted, NULL, NULL), order), true,
                1e-12);
        }
}

/* By Gram and Schmidt, on the finer face alone. Returns the least sine of a link to those before.
 */
static double independence(const feosm_model *model)
{
    size_t n = (size_t)model->dofs.count;
    double *rows = calloc(n * model->links.count + 1, sizeof *rows), least = 1;
    CHECK(rows);
    for (size_t l = 0; l < model->links.count; l++) {
        double *row = rows + n * l, square[2] = {0, 0};
        for (feosm_index t = model->links.links[l].start; t < model->links.links[l].end; t++) {
            const feosm_term *term = &model->links.terms[t];
            if (term->side != model->contacts->finer) continue;
            row[model->dofs.of_corner[term->corner]] = term->coefficient;
            square[0] += term->coefficient * term->coefficient;
        }
        for (const double *before = rows; before < row; before += n) {
            double along = 0;
            for (size_t i = 0; i < n; i++)
                along += before[i] * row[i];
            for (size_t i = 0; i < n; i++)
                row[i] -= along * before[i];
        }
        for (size_t i = 0; i < n; i++)
            square[1] += row[i] * row[i];
        for (size_t i = 0; i < n; i++)
            row[i] /= sqrt(square[1]);
        least = fmin(least, sqrt(square[1] / square[0]));
    }
    free(rows);
    return least;
}

static double slid_by;

static void slide(double x[3])
{
    x[1] += slid_by;
    x[2] *= 1 + slid_by;
}

static void partly_covered_links_are_positive_and_independent(void **state)
{
    (void)state;
    uint64_t seed = 5;
    blocks_case c;
    blocks_case_fill(&c, true);
    for (int trial = 0; trial < 12 * N_PAIRS; trial++) {
        slid_by = trial < 2 * N_PAIRS ? 1.0 / 3 - 1e-7 : 0.9 * maker_random(&seed);
        feosm_mesh *mesh = blocks_of_order(blocks_apart(PAIRS[trial / 2 % N_PAIRS], 0, NULL, slide),
                                           1 + trial % 2);
        feosm_model *model = blocks_model(mesh, &c);
        for (int side = 0; side < 2; side++)
            CHECK_NEAR(integrate(model, side, 0, 1), (1 - slid_by * slid_by) / 2, 1e-10);
        CHECK_THAT(independence(model) > 0.01, "trial %d: %g", trial, independence(model));
        feosm_model_destroy(model);
        feosm_mesh_destroy(mesh);
    }
}

/* x + 1 becomes the radius of an eighth of a ring. */
static void roll(double x[3])
{
    double radius = x[0] + 1, angle = x[1] * FEOSM_PI / 4;
    x[0] = radius * cos(angle);
    x[1] = radius * sin(angle);
}

/* The joint's measure is pi/2. */
static void curved_faces_stay_coupled_when_refined(void **state)
{
    (void)state;
    blocks_case c;
    blocks_case_fill(&c, true);
    for (int i = 0; i < 4; i++) {
        feosm_mesh *mesh = blocks_of_order(blocks_apart(PAIRS[i / 2], 0, roll, roll), 1 + i % 2);
        feosm_model *model = blocks_model(mesh, &c), *derived = NULL;
        feosm_refinement split;
        feosm_error err = {0};
        CHECK_OK(feosm_mesh_split(mesh, &split, &err), err);
        CHECK_OK(feosm_model_derive(model, split.mesh, &c.setup, &derived, &err), err);
        CHECK_NEAR(integrate(model, 0, 0, 0), FEOSM_PI / 2, i % 2 ? 1e-3 : 0.03);
        CHECK_NEAR(integrate(derived, 0, 0, 0), FEOSM_PI / 2, i % 2 ? 1e-3 : 0.03);
        feosm_model_destroy(derived);
        feosm_model_destroy(model);
        feosm_refinement_release(&split);
        feosm_mesh_destroy(mesh);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matching_links_are_exact), cmocka_unit_test(mortars_are_exact),
        cmocka_unit_test(partly_covered_links_are_positive_and_independent),
        cmocka_unit_test(curved_faces_stay_coupled_when_refined)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
