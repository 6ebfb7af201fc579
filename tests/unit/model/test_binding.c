/* Unknowns, bodies and boundaries of a model. */
#include "blocks.h"

#include "base/vector.h"
#include "formula/tree.h"
#include "mesh/refine/refine.h"

static void contacts_double_their_nodes(void **state)
{
    (void)state;
    blocks_case c;
    blocks_case_fill(&c, false);
    for (int i = 0; i < 8; i++) {
        int order = 1 + i % 2, across = 2 * order + 1,
            on_contact = i < 4 ? across : across * across;
        feosm_mesh *mesh =
            blocks_of_order(blocks_matching(i < 4 ? FEOSM_TRIANGLE : FEOSM_HEXAHEDRON, 2), order);
        c.contact.perfect = i / 2 % 2;
        feosm_model *model = blocks_model(mesh, &c);
        assert_int_equal(model->sectors.count, (across + 1) * on_contact);
        assert_int_equal(model->dofs.count, (across + !c.contact.perfect) * on_contact);
        assert_int_equal(model->links.count, c.contact.perfect ? 0 : on_contact);
        assert_int_equal(model->n_bodies, c.contact.perfect ? 1 : 2);
        CHECK(feosm_model_fits(model, &c.setup));
        c.contact.perfect = !c.contact.perfect;
        CHECK(!feosm_model_fits(model, &c.setup));
        feosm_model_destroy(model);
        feosm_mesh_destroy(mesh);
    }
}

static void narrow(double x[3])
{
    x[1] = 0.1 + 0.55 * x[1];
}

/* The blocks are discs from r = 0 to 1 and from 1 to 2, and the second is 0.55 high. */
static void the_exterior_leaves_out_the_axis_and_what_is_covered(void **state)
{
    (void)state;
    blocks_case c;
    blocks_case_fill(&c, true);
    c.setup.mesh.axisymmetric = true;
    for (int order = 1; order <= 2; order++) {
        feosm_mesh *mesh = blocks_of_order(
            blocks_apart((feosm_shape[]){FEOSM_TRIANGLE, FEOSM_QUADRANGLE}, 0.1, NULL, narrow),
            order);
        feosm_model *model = blocks_model(mesh, &c);
        CHECK_NEAR(model->boundaries->measure, FEOSM_PI * (2 * 4 + 2 * 0.45 + 4 * 0.55), 1e-12);
        CHECK(model->boundaries->insulated);
        feosm_model_destroy(model);
        feosm_mesh_destroy(mesh);
    }
}

static void groups_go_by_name_or_number(void **state)
{
    (void)state;
    const char *const names[][2] = {{"2", NULL},
                                    {"G2", "did you mean \"g2\""},
                                    {"g11", "is a Physical Curve"},
                                    {"1", "share cells"}};
    feosm_mesh *mesh = blocks_matching(FEOSM_TRIANGLE, 2);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        blocks_case c;
        feosm_model *model = NULL;
        feosm_error err = {0};
        blocks_case_fill(&c, false);
        c.materials[1].group.name = names[i][0];
        feosm_model_create(mesh, &c.setup, NULL, &model, &err);
        if (names[i][1])
            CHECK_SAYS(err, names[i][1]);
        else
            CHECK(model && model->regions[1].group->tag == 2 && model->regions[1].n_cells == 4);
        feosm_model_destroy(model);
    }
    feosm_mesh_destroy(mesh);
}

typedef struct {
    feosm_mesh *mesh;
    blocks_case c;
} job;

static feosm_status create_model(void *context, feosm_error *err)
{
    job *j = context;
    feosm_model *model = NULL;
    feosm_model_create(j->mesh, &j->c.setup, NULL, &model, err);
    feosm_model_destroy(model);
    return err->status;
}

static void building_reports_running_out_of_memory(void **state)
{
    (void)state;
    for (int apart = 0; apart < 2; apart++) {
        job j = {.mesh = apart ? blocks_apart((feosm_shape[]){FEOSM_TRIANGLE, FEOSM_TRIANGLE}, 0,
                                              NULL, narrow)
                               : blocks_of_order(blocks_matching(FEOSM_TETRAHEDRON, 2), 2)};
        blocks_case_fill(&j.c, apart);
        check_allocation_failures(create_model, &j);
        feosm_mesh_destroy(j.mesh);
    }
}

static void bend_away(double *x)
{
    x[0] += 0.1 + 0.05 * x[1] * x[1];
}

/* The model, and the one on its mesh split. */
static feosm_status create_and_split(void *context, feosm_error *err)
{
    job *j = context;
    feosm_model *model = NULL, *finer = NULL;
    feosm_refinement split = {0};
    if (!feosm_model_create(j->mesh, &j->c.setup, NULL, &model, err) &&
        !feosm_mesh_split(model->mesh, &split, err) &&
        !feosm_model_derive(model, split.mesh, &j->c.setup, &finer, err)) {
        assert_int_equal(finer->mesh->n_sheet_cells, 2 * model->mesh->n_sheet_cells);
        assert_int_equal(finer->n_heaters, 4);
    }
    feosm_model_destroy(finer);
    feosm_refinement_release(&split);
    feosm_model_destroy(model);
    return err->status;
}

/* A curved gap that makes heat, with a sheet glued to one of its walls. */
static void so_do_gaps_and_sheets(void **state)
{
    (void)state;
    const feosm_law one = {.op = FEOSM_OP_NUMBER, .value = 1};
    job j = {.mesh =
                 blocks_apart((feosm_shape[]){FEOSM_TRIANGLE, FEOSM_TRIANGLE}, 0, NULL, bend_away)};
    blocks_case_fill(&j.c, true);
    j.c.contact.reach = 0.3;
    j.c.contact.source = &one;
    feosm_material materials[] = {
        j.c.materials[0], j.c.materials[1], {.group = {"g12", "a:7"}, .thickness = &one}};
    feosm_contact contacts[] = {j.c.contact, {.group = {"g12", "a:8"}, .source = &one}};
    j.c.setup.materials = materials;
    j.c.setup.n_materials = 3;
    j.c.setup.n_sheets = 1;
    j.c.setup.contacts = contacts;
    j.c.setup.n_contacts = 2;
    check_allocation_failures(create_and_split, &j);
    feosm_mesh_destroy(j.mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(contacts_double_their_nodes),
        cmocka_unit_test(the_exterior_leaves_out_the_axis_and_what_is_covered),
        cmocka_unit_test(groups_go_by_name_or_number),
        cmocka_unit_test(building_reports_running_out_of_memory),
        cmocka_unit_test(so_do_gaps_and_sheets)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
