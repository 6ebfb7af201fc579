/* Every form of the file gives the same mesh, and a damaged one never does harm. */
#include "maker.h"

#include "base/vector.h"
#include "mesh/check/survey.h"
#include "mesh/msh/decimal.h"

#include <stdio.h>

static const maker_form FORMS[] = {
    {22, false, false, 8, 0}, {22, true, false, 8, 1}, {22, true, true, 8, 1024},
    {40, false, false, 8, 3}, {40, true, false, 8, 0}, {40, true, true, 8, 1},
    {41, false, false, 8, 1}, {41, true, false, 8, 0}, {41, true, true, 8, 1ULL << 40},
    {41, true, false, 4, 7},  {41, true, true, 4, 0}};
enum { N_FORMS = sizeof FORMS / sizeof *FORMS };

static char *write_block(feosm_shape shape, int n, int form, size_t *size)
{
    maker *m = maker_create();
    maker_add(m, (maker_block){.shape = shape, .n = n, .group = 1, .jog = 0.2});
    char *bytes = maker_write(m, FORMS[form], size);
    free(m);
    return bytes;
}

static void check_right_handed(const feosm_mesh *mesh)
{
    for (feosm_index c = 0; c < mesh->cells.count && mesh->dimension == 3; c++) {
        feosm_element cell;
        feosm_mesh_cell(mesh, c, &cell);
        int base = cell.shape == FEOSM_TETRAHEDRON || cell.shape == FEOSM_PRISM ? 3 : 4;
        double u[3], v[3], w[3], normal[3];
        feosm_subtract(cell.x[1], cell.x[0], u);
        feosm_subtract(cell.x[base - 1], cell.x[0], v);
        feosm_subtract(cell.x[base], cell.x[0], w);
        feosm_cross(u, v, normal);
        CHECK(feosm_dot(normal, w) > 0);
    }
}

static void check_faces(const feosm_mesh *mesh)
{
    for (int end = 0; end < 2; end++) {
        const feosm_group *group = maker_group(mesh, mesh->dimension - 1, 11 + end);
        assert_string_equal(group->name, end ? "g12" : "g11");
        CHECK_NEAR(group->measure, 1, 1e-13);
        CHECK(group->n_labels == 1 && 2 * group->n_elements == mesh->n_faces);
        for (feosm_index f = 0; f < mesh->n_faces; f++) {
            feosm_element side;
            feosm_mesh_side(mesh, mesh->faces[f].cell[0], mesh->faces[f].side[0], &side);
            CHECK(mesh->faces[f].cell[1] == -1);
            CHECK((side.x[1][0] == end) == (mesh->face_label[f] == group->labels[0]));
        }
    }
}

static void every_form_and_shape_is_read(void **state)
{
    (void)state;
    const int cells[FEOSM_LINEAR_SHAPES] = {0, 18, 9, 162, 27, 54, 162};
    for (int trial = N_FORMS; trial < N_FORMS * FEOSM_LINEAR_SHAPES; trial++) {
        size_t size = 0;
        char *bytes = write_block(trial / N_FORMS, 3, trial % N_FORMS, &size);
        feosm_mesh *mesh = NULL;
        feosm_error err = {0};
        CHECK_OK(maker_read(bytes, size, NULL, &mesh, &err), err);
        CHECK(!mesh->flaw && mesh->cells.count == cells[trial / N_FORMS] && mesh->n_groups == 3);
        CHECK_NEAR(maker_group(mesh, mesh->dimension, 1)->measure, 1, 1e-13);
        check_right_handed(mesh);
        check_faces(mesh);
        feosm_mesh_destroy(mesh);
        free(bytes);
    }
}

/* These files are longer than the reader's buffer, and their cells are shared among threads. */
static void long_files_agree_to_the_bit(void **state)
{
    (void)state;
    feosm_mesh *first = NULL;
    for (int form = 0; form < N_FORMS; form++) {
        size_t size = 0;
        char *bytes = write_block(FEOSM_TETRAHEDRON, 15, form, &size);
        feosm_mesh *mesh = NULL;
        feosm_error err = {0};
        CHECK_OK(maker_read(bytes, size, NULL, &mesh, &err), err);
        CHECK_NEAR(mesh->measure, 1, 1e-12);
        if (!first) first = mesh;
        assert_memory_equal(mesh->xyz, first->xyz, sizeof(double) * 3 * 16 * 16 * 16);
        assert_memory_equal(mesh->cells.nodes, first->cells.nodes,
                            sizeof(feosm_index) * 24 * 15 * 15 * 15);
        if (mesh != first) feosm_mesh_destroy(mesh);
        free(bytes);
    }
    feosm_mesh_destroy(first);
}

static void crowd_into_a_corner(double x[3])
{
    for (int k = 0; k < 2; k++)
        x[k] = x[k] < 0.99 ? 1e-6 * x[k] : 1;
}

/* In the file's order, 32 nodes in a row span half the grid; in a random one, all of it. */
static void numbering_keeps_neighbours_together(void **state)
{
    (void)state;
    maker *m = maker_create();
    maker_add(m, (maker_block){FEOSM_QUADRANGLE, 64, 1, .bend = crowd_into_a_corner});
    feosm_mesh *mesh = maker_finish(m);
    double sum = 0;
    for (size_t node = 0; node < 4000; node++)
        sum += feosm_distance(&mesh->xyz[3 * node], &mesh->xyz[3 * (node + 32)]);
    CHECK(sum / 4000 < 0.2e-6);
    feosm_mesh_destroy(mesh);
}

static void decimals_match_strtod(void **state)
{
    (void)state;
    const char *awkward[] = {"9007199254740993",
                             "1e23",
                             "-0",
                             "1e-007",
                             ".5",
                             "5.",
                             "1e",
                             "1e400",
                             "0.1000000000000000055511151231257827",
                             "00012.5000",
                             "4.9e-324",
                             "-",
                             "+2"};
    uint64_t seed = 1;
    for (size_t i = 0; i < 200000; i++) {
        char text[64], *end = NULL;
        double value = (maker_random(&seed) - 0.5) * pow(10, 40 * maker_random(&seed) - 20);
        snprintf(text, sizeof text, "%.*g", 12 + (int)(i % 9), value);
        if (i < sizeof awkward / sizeof *awkward) snprintf(text, sizeof text, "%s", awkward[i]);
        double expected = strtod(text, &end);
        CHECK(feosm_decimal_parse(text, &value) == (size_t)(end - text));
        CHECK_THAT(value == expected && !signbit(value) == !signbit(expected), "%s", text);
    }
}

static void every_truncation_is_refused(void **state)
{
    (void)state;
    for (int form = 0; form < N_FORMS; form++) {
        size_t size = 0;
        char *bytes = write_block(FEOSM_PRISM, 1, form, &size);
        while (--size > 0) {
            feosm_mesh *mesh = NULL;
            feosm_error err = {0};
            CHECK(maker_read(bytes, size, NULL, &mesh, &err) == FEOSM_ERROR_INPUT && !mesh);
            CHECK_SAYS(err, "made.msh");
        }
        free(bytes);
    }
}

typedef struct {
    char *bytes;
    size_t size;
} file;

static feosm_status read_and_survey(void *context, feosm_error *err)
{
    const file *f = context;
    feosm_mesh *mesh = NULL;
    feosm_survey survey = {0};
    if (!maker_read(f->bytes, f->size, NULL, &mesh, err)) {
        for (feosm_index c = 0; c < mesh->cells.start[mesh->cells.count]; c++)
            CHECK(mesh->cells.nodes[c] >= 0 && mesh->cells.nodes[c] < mesh->n_nodes);
        CHECK(isfinite(mesh->measure));
        feosm_survey_make(mesh, &survey, err);
    }
    feosm_survey_release(&survey);
    feosm_mesh_destroy(mesh);
    return err->status;
}

/* A count that drove an allocation would show as a system failure. */
static void mutations_are_read_or_refused(void **state)
{
    (void)state;
    uint64_t seed = 7;
    int n_refused = 0, n_trials = 0;
    for (int form = 0; form < N_FORMS; form++) {
        file f = {0};
        f.bytes = write_block(FEOSM_TRIANGLE + form % 6, 2, form, &f.size);
        for (int i = 0; i < 400; i++, n_trials++) {
            char *byte = &f.bytes[(size_t)(maker_random(&seed) * (double)f.size)], kept = *byte;
            *byte =
                (char)(i % 2 ? '0' + 10 * maker_random(&seed) : 255 * maker_random(&seed) - 128);
            feosm_error err = {0};
            CHECK_THAT(read_and_survey(&f, &err) != FEOSM_ERROR_SYSTEM, "%s", err.message);
            if (err.status) CHECK_SAYS(err, "made.msh");
            n_refused += err.status != FEOSM_OK;
            *byte = kept;
        }
        free(f.bytes);
    }
    CHECK(n_refused > 0 && n_refused < n_trials);
}

static void running_out_of_memory_is_reported(void **state)
{
    (void)state;
    maker *m = maker_create();
    maker_add(m, (maker_block){.shape = FEOSM_PYRAMID, .n = 2, .group = 1});
    maker_add(m, (maker_block){.shape = FEOSM_TETRAHEDRON, .n = 3, .group = 2, .x = 1});
    m->elements[m->n_elements] = m->elements[0];
    m->elements[m->n_elements++].group = 3;
    for (int form = 0; form < N_FORMS; form += 3) {
        file f = {0};
        f.bytes = maker_write(m, FORMS[form], &f.size);
        check_allocation_failures(read_and_survey, &f);
        free(f.bytes);
    }
    free(m);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_form_and_shape_is_read),
                                       cmocka_unit_test(long_files_agree_to_the_bit),
                                       cmocka_unit_test(numbering_keeps_neighbours_together),
                                       cmocka_unit_test(decimals_match_strtod),
                                       cmocka_unit_test(every_truncation_is_refused),
                                       cmocka_unit_test(mutations_are_read_or_refused),
                                       cmocka_unit_test(running_out_of_memory_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
