#include "strip.h"

#include "time/start/initial.h"

/* The unit square at 20 + 10 x degrees Celsius. The temperatures are Float32 in base64, after a
 * length that is encoded apart. */
static const char FIELD[] =
    "<VTKFile type=\"UnstructuredGrid\"><UnstructuredGrid><FieldData>"
    "<DataArray type=\"Int32\" Name=\"celsius\" format=\"ascii\">1</DataArray></FieldData><Piece>"
    "<PointData><DataArray type=\"Float32\" Name=\"temperature\" format=\"binary\">\n"
    "EAAAAA==AACgQQAA8EEAAPBBAACgQQ==\n</DataArray></PointData>"
    "<Points><DataArray format=\"ascii\">0 0 0 1 0 0 1 1 0 0 1 0</DataArray></Points><Cells>"
    "<DataArray Name=\"connectivity\" format=\"ascii\">0 1 2 3</DataArray>"
    "<DataArray Name=\"offsets\" format=\"ascii\">4</DataArray>"
    "<DataArray Name=\"types\" "
    "format=\"ascii\">9</DataArray></Cells></Piece></UnstructuredGrid></VTKFile>";
static const char FROM_FILE[] = "time = { end = 1, initial.file = 'old.vtu' }";

enum { UNKNOWNS = 6 };

static feosm_status read_start(const bound_case *s, double T[UNKNOWNS], feosm_error *err)
{
    feosm_stored_field field;
    if (!feosm_stored_read(s->setup, NULL, &field, err))
        feosm_initial_find(s->physics, NULL, &field, T, err);
    feosm_stored_release(&field);
    return err->status;
}

static feosm_status check_start(void *context, feosm_error *err)
{
    const bound_case *s = context;
    double T[UNKNOWNS] = {0};
    if (read_start(s, T, err)) return err->status;
    for (feosm_index dof = 0; dof < UNKNOWNS; dof++)
        CHECK_NEAR(T[dof], 293.15 + 10 * feosm_dof_position(s->model, dof)[0], 1e-9);
    return FEOSM_OK;
}

static void a_field_is_read_or_memory_runs_out(void **state)
{
    (void)state;
    strip_write("old.vtu", FIELD);
    bound_case s = strip_load(FROM_FILE);
    check_allocation_failures(check_start, &s);
    bound_case_release(&s);
}

/* Each byte in turn ends the file, or becomes another. */
static void a_damaged_field_is_refused_or_finite(void **state)
{
    (void)state;
    strip_write("old.vtu", FIELD);
    bound_case s = strip_load(FROM_FILE);
    int refused = 0;
    for (size_t i = 0; i < 3 * (sizeof FIELD - 1); i++) {
        char text[sizeof FIELD];
        memcpy(text, FIELD, sizeof FIELD);
        text[i / 3] = "\0009<"[i % 3];
        strip_write("old.vtu", text);
        feosm_error err = {0};
        double T[UNKNOWNS] = {0};
        refused += read_start(&s, T, &err) == FEOSM_ERROR_INPUT;
        if (err.status) CHECK_SAYS(err, "old.vtu");
        for (int dof = 0; !err.status && dof < UNKNOWNS; dof++)
            CHECK(isfinite(T[dof]));
    }
    CHECK(refused > (int)sizeof FIELD);
    bound_case_release(&s);
}

static void a_shared_node_holds_the_heat_of_both(void **state)
{
    (void)state;
    bound_case s = strip_load("materials.a.initial = 400\n"
                              "materials.b.melting = { from = 310, to = 320, latent_heat = 40 }\n"
                              "time = { end = 1, initial = 300 }");
    feosm_error err = {0};
    double T[UNKNOWNS];
    CHECK_OK(feosm_initial_find(s.physics, NULL, NULL, T, &err), err);
    /* 400 - T = T - 300 + 40 */
    for (feosm_index dof = 0; dof < UNKNOWNS; dof++) {
        double x = feosm_dof_position(s.model, dof)[0];
        CHECK_NEAR(T[dof], x == 0 ? 400 : x == 1 ? 300 : 330, 1e-9);
    }
    bound_case_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_field_is_read_or_memory_runs_out),
                                       cmocka_unit_test(a_damaged_field_is_refused_or_finite),
                                       cmocka_unit_test(a_shared_node_holds_the_heat_of_both)};
    return cmocka_run_group_tests(tests, strip_enter_folder, strip_leave_folder);
}
