/* What other programs write, and what goes wrong in files. */
#include "maker.h"

#include "mesh/check/survey.h"

#include <stdio.h>

#define V2 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define V4 "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
#define NODES(count, list) "$Nodes\n" #count "\n" list "$EndNodes\n"
#define SQUARE NODES(4, "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n")
#define ELEMENTS(count, list) "$Elements\n" #count "\n" list "$EndElements\n"
#define HALVES "1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n"
#define NAMES(count, list) "$PhysicalNames\n" #count "\n" list "$EndPhysicalNames\n"
#define SQUARE_4 "$Nodes\n1 4 1 4\n2 1 0 4\n1 2 3 4\n0 0 0 1 0 0 1 1 0 0 1 0\n$EndNodes\n"

static char heard[4096];

static void hear(void *context, feosm_level level, const char *text)
{
    (void)context;
    (void)level;
    snprintf(heard + strlen(heard), sizeof heard - strlen(heard), "%s\n", text);
}

static feosm_mesh *read_text(const char *text)
{
    feosm_mesh *mesh = NULL;
    feosm_error err = {0};
    heard[0] = '\0';
    CHECK_OK(maker_read(text, strlen(text), &(feosm_options){.message = hear}, &mesh, &err), err);
    CHECK(mesh);
    return mesh;
}

static void odd_files_give_the_unit_square(void **state)
{
    (void)state;
    const struct {
        const char *text, *says;
    } files[] = {
        {"\xEF\xBB\xBF$Comments\r\n$Nodes $EndComment\r\n$EndComments\r\n$MeshFormat \r\n2.000000 "
         "0 8\r\n"
         "$EndMeshFormat\r\n\r\n" SQUARE ELEMENTS(2, HALVES),
         NULL},
        {V2 NODES(5, "900 0 1e-000 0\n0 0 0\n0\n7 1 1 0\n8 9 9 9\n3 1 0 0\n")
             ELEMENTS(1, "1 3 5 1 1 2 1 -2 0 900 7 3\n"),
         NULL},
        {V2 "$ParametricNodes\n4\n1 0 0 0 0 1\n2 1 0 0 1 1 .5\n3 1 1 0 2 1 .5 .5\n4 0 1 0 3 1\n"
            "$EndParametricNodes\n" ELEMENTS(2, HALVES),
         NULL},
        {V2 NODES(2, "1 0 0 0\n2 1 0 0\n") NODES(3, "2 1 0 0\n3 1 1 0\n4 0 1 0\n")
             ELEMENTS(2, HALVES) "$NodeData\n$EndNodes\n$EndNodeData\n$Periodic\n0\n$EndPeriodic\n",
         NULL},
        {V2 NODES(4, "1 0 0 0\n2 0.6 0 0.8\n3 0.6 1 0.8\n4 0 1 0\n") ELEMENTS(2, HALVES), NULL},
        {V4 "$Entities\n0 0 1 0\n5 0 0 0 1 1 0 1 -1 1 -3\n$EndEntities\n$Nodes\n2 4 1 4\n0 1 0 "
            "0\n2 5 1 4\n"
            "1 2 3 4\n0 0 0 9 9 1 0 0 9 9 1 1 0 9 9 0 1 0 9 9\n$EndNodes\n"
            "$Elements\n1 1 1 1\n2 5 3 1\n1 1 2 3 4\n$EndElements\n",
         NULL},
        {V4 SQUARE_4 "$Elements\n1 1 1 1\n2 1 3 1\n1 1 2 3 4\n$EndElements\n", "entity number"},
        {V2 SQUARE ELEMENTS(1, "1 16 2 1 1 1 2 3 4 1 1 1 1\n"), "corner nodes"},
        {V2 SQUARE ELEMENTS(2, HALVES) "$Periodic\n1\n1 1 2\n1\n1 2\n$EndPeriodic\n",
         "periodicity"},
        {V2 SQUARE ELEMENTS(3, HALVES "3 1 2 8 1 2 4\n"), "group 8, lie on no side"}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        feosm_mesh *mesh = read_text(files[i].text);
        CHECK(!mesh->flaw && mesh->n_nodes == 4);
        CHECK_NEAR(maker_group(mesh, 2, 1)->measure, 1, 1e-15);
        CHECK_THAT(files[i].says ? strstr(heard, files[i].says) != NULL : !heard[0], "%zu: %s", i,
                   heard);
        feosm_mesh_destroy(mesh);
    }
}

static void repeated_elements_count_once(void **state)
{
    (void)state;
    feosm_mesh *mesh =
        read_text(V2 SQUARE ELEMENTS(7, HALVES "3 2 2 2 1 3 2 1\n4 2 2 1 1 1 2 3\n"
                                               "5 1 2 1 1 1 3\n6 1 2 2 1 3 1\n7 15 2 1 1 4\n"));
    CHECK(mesh->cells.count == 2 && mesh->measure == 1 && mesh->n_faces == 1);
    CHECK(mesh->faces[0].cell[1] >= 0);
    CHECK(maker_group(mesh, 2, 1)->n_elements == 2 && maker_group(mesh, 2, 1)->n_labels == 2);
    CHECK(maker_group(mesh, 2, 2)->measure == 0.5 && maker_group(mesh, 0, 1)->n_elements == 1);
    for (int tag = 1; tag <= 2; tag++) {
        CHECK_NEAR(maker_group(mesh, 1, tag)->measure, sqrt(2), 1e-15);
        CHECK(maker_group(mesh, 1, tag)->labels[0] == mesh->face_label[0]);
    }
    feosm_mesh_destroy(mesh);
}

static void names_are_kept_as_utf8(void **state)
{
    (void)state;
    feosm_mesh *mesh =
        read_text(V2 NAMES(4, "1 \"a, b: 2\" extra\n1 2 \"W\xE4rme \x80\"\r\n"
                              "1 3 \"W\xC3\xA4rme\"\n1 4 \"7\"\n") SQUARE ELEMENTS(2, HALVES));
    assert_string_equal(maker_group(mesh, 2, 1)->name, "a, b: 2");
    assert_string_equal(maker_group(mesh, 1, 2)->name, "W\xC3\xA4rme \xE2\x82\xAC");
    assert_string_equal(maker_group(mesh, 1, 3)->name, "W\xC3\xA4rme");
    assert_string_equal(maker_group(mesh, 1, 4)->name, "7");
    CHECK(maker_group(mesh, 1, 4)->n_elements == 0);
    feosm_mesh_destroy(mesh);
}

static void seams_of_partitions_are_no_boundaries(void **state)
{
    (void)state;
    feosm_mesh *mesh = read_text(
        V4
        "$PartitionedEntities\n2\n0\n0 1 2 0\n9 2 1 2 1 2 0 0 0 1 1 0 1 3 0\n"
        "2 2 1 1 1 0 0 0 1 1 0 1 3 0\n3 2 1 1 2 0 0 0 1 1 0 1 3 "
        "0\n$EndPartitionedEntities\n" SQUARE_4
        "$Elements\n3 3 1 3\n1 9 1 1\n1 1 3\n2 2 2 1\n2 1 2 3\n2 3 2 1\n3 1 3 4\n$EndElements\n");
    CHECK(mesh->n_groups == 1 && maker_group(mesh, 2, 3)->measure == 1 && mesh->n_faces == 0);
    feosm_mesh_destroy(mesh);
}

static void faults_are_named(void **state)
{
    (void)state;
    const char *const files[][2] = {
        {" \n", "is empty"},
        {"$NOD\n1\n", "version 1"},
        {"(0 \"grid\")", "Fluent"},
        {"Point(1) = {0, 0, 0};", "not in Gmsh's MSH format"},
        {"$MeshFormat\n3 0 8\n$EndMeshFormat\n", "version 3"},
        {V2 NODES(2, "1 0 0 0\n2 0,5 0 0\n"), "made.msh:7: found \"0,5\""},
        {V2 NODES(1, "1 0 0 0\n2 1 0 0\n"), "made.msh:7: found \"2\""},
        {V2 NODES(400000000, "1 0 0 0\n"), "$EndNodes"},
        {V2 NODES(4000000000, ""), "limit"},
        {V4 SQUARE_4 "$Elements\n1 1 1 1\n2 1 3 9999999999999999\n1 1 2 3 4\n$EndElements\n",
         "$EndElements"},
        {V2 NODES(1, "1 nan 0 0\n"), "node 1 is at"},
        {V2 NODES(2, "1 0 0 0\n1 1 0 0\n"), "given twice"},
        {V2 SQUARE ELEMENTS(1, "6 2 0 1 2 5\n"), "made.msh:13: element 6 uses node 5"},
        {V2 SQUARE ELEMENTS(1, "1 34 0 1 2 3\n"), "element type 34"},
        {V2 NAMES(1, "2 1 \"open\n"), "made.msh:6: the name of group 1"},
        {V2 SQUARE ELEMENTS(1, "1 1 2 1 1 1 2\n"), "only boundary groups"},
        {V2 NAMES(1, "2 1 \"a\"\n") SQUARE ELEMENTS(1, "1 2 2 0 1 1 2 3\n"), "SaveAll"},
        {V2 NODES(3, "1 0 0 0\n2 1 1 0\n3 2 2 0\n") ELEMENTS(1, "1 2 0 1 2 3\n"),
         "triangle at (1, 1, 0)"},
        {V2 SQUARE ELEMENTS(1, "1 3 0 1 2 4 3\n"), "degenerate"},
        {V2 SQUARE ELEMENTS(1, "1 3 0 1 2 3 3\n"), "degenerate"},
        {V2 SQUARE ELEMENTS(1, "1 4 0 1 2 3 4\n"), "degenerate"},
        {V2 NODES(4, "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0.01\n") ELEMENTS(2, HALVES),
         "curved shell"},
        {V2 NODES(3, "1 0 0 0\n2 1e200 0 0\n3 0 1 0\n") ELEMENTS(1, "1 2 0 1 2 3\n"), "limit"},
        {V2 NODES(5, "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 2 0\n")
             ELEMENTS(3, HALVES "3 2 2 1 1 1 3 5\n"),
         "overlap"}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        feosm_mesh *mesh = NULL;
        feosm_survey survey = {0};
        feosm_error err = {0};
        if (!maker_read(files[i][0], strlen(files[i][0]), NULL, &mesh, &err) &&
            !feosm_survey_make(mesh, &survey, &err) && mesh->flaw)
            feosm_error_set(&err, FEOSM_ERROR_INPUT, "%s", mesh->flaw);
        CHECK_SAYS(err, files[i][1]);
        CHECK(err.status == FEOSM_ERROR_INPUT);
        feosm_survey_release(&survey);
        feosm_mesh_destroy(mesh);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(odd_files_give_the_unit_square),
                                       cmocka_unit_test(repeated_elements_count_once),
                                       cmocka_unit_test(names_are_kept_as_utf8),
                                       cmocka_unit_test(seams_of_partitions_are_no_boundaries),
                                       cmocka_unit_test(faults_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
