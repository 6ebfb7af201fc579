/* The names and the unit of a STEP file, as programs write them and as accidents leave them. */
#include "check.h"

#include "mesh/cad/formats.h"

/* A frame holds two pins and a casting of two bodies. Blanks, comments and line breaks fall
 * anywhere, and one relationship runs from the solids to the product's shape. */
static const char FILE_TEXT[] =
    "ISO-10303-21;HEADER;FILE_NAME('; #1=PRODUCT(''no'');');ENDSEC;DATA;\r\n"
    "#1 = PRODUCT ( 'f', 'frame', '', ( #90 ) ) ;#2=PRODUCT_DEFINITION_FORMATION('','',#1);\n"
    "#3=PRODUCT_DEFINITION('design','',#2,#91);\n"
    "/* it's; #3=X(); */ #11=PRODUCT('p',' K\\X\\FChl\r\ner ''a'' "
    "\\X2\\6563D83DDE00\\X0\\\\S\\i\\\\ ',"
    "'',(#90));\n"
    "#12=PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE('','',#11,.NOT_KNOWN.);\n"
    "#13=PRODUCT_DEFINITION ('','',#12,#91);#14=PRODUCT_DEFINITION_SHAPE('','',#13);\n"
    "#15=SHAPE_DEFINITION_REPRESENTATION(#14,#16);\n"
    "#16=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#92,#17),#40);#17=MANIFOLD_SOLID_BREP('Cut1',#93);"
    "\n"
    "#21=PRODUCT('casting','','',(#90));#22=PRODUCT_DEFINITION_FORMATION('','',#21);\n"
    "#23=PRODUCT_DEFINITION('','',#22,#91);#24=PRODUCT_DEFINITION_SHAPE('','',#23);\n"
    "#25=SHAPE_DEFINITION_REPRESENTATION(#24,#26);#26=SHAPE_REPRESENTATION('',(#92),#40);\n"
    "#27=SHAPE_REPRESENTATION_RELATIONSHIP('','',#28,#26);\n"
    "#28=ADVANCED_BREP_SHAPE_REPRESENTATION('a,(b',(#29, /* ) */ #30),#40);\n"
    "#29=BREP_WITH_VOIDS('core',#93,(#94));#30=MANIFOLD_SOLID_BREP('NONE',#93);\n"
    "#31=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#3,#13,$);\n"
    "#32=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#3,#23,$);\n"
    "#33=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#3,#13,$);\n"
    "#40=( GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT ( (#41, #42) ) );\n"
    "#41=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));\n"
    "#42=(CONVERSION_BASED_UNIT('INCH',#43)LENGTH_UNIT()NAMED_UNIT(#95));\n"
    "#43=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE( 2.54 ),#44);\n"
    "#44=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT( .CENTI., .METRE. ));ENDSEC;END-ISO-10303-21;\n";

static feosm_status read_and_release(void *text, feosm_error *err)
{
    feosm_cad cad = {0};
    feosm_step_read(text, &cad, err);
    for (size_t i = 0; i < cad.n_solids; i++)
        CHECK(strlen(cad.solids[i].part) + strlen(cad.solids[i].body) < sizeof FILE_TEXT);
    CHECK(cad.unit >= 0);
    feosm_cad_release(&cad);
    return err->status;
}

static void names_and_unit(void **state)
{
    (void)state;
    static const char PIN[] = "K\u00FChler 'a' \u6563\U0001F600\u00E9\\";
    static const feosm_cad_solid EXPECTED[] = {
        {PIN, ""}, {"casting", "core"}, {"casting", ""}, {PIN, ""}};
    feosm_cad cad = {0};
    feosm_error err = {0};
    feosm_step_read(FILE_TEXT, &cad, &err);
    CHECK(!err.status && cad.n_solids == 4 && !cad.has_surfaces);
    CHECK_NEAR(cad.unit, 0.0254, 1e-17);
    for (int i = 0; i < 4; i++) {
        assert_string_equal(cad.solids[i].part, EXPECTED[i].part);
        assert_string_equal(cad.solids[i].body, EXPECTED[i].body);
    }
    feosm_cad_release(&cad);
    check_allocation_failures(read_and_release, (void *)FILE_TEXT);
}

/* Each copy is as long as its text, so that a sanitizer sees any reading past the end. */
static void any_damage_is_survived(void **state)
{
    (void)state;
    for (size_t at = 0; at < sizeof FILE_TEXT - 1; at++)
        for (const char *mark = "'(),;\\#/3"; mark; mark = *mark ? mark + 1 : NULL) {
            char *text = strndup(FILE_TEXT, *mark ? sizeof FILE_TEXT : at);
            feosm_error err = {0};
            CHECK(text);
            text[at] = *mark;
            CHECK_OK(read_and_release(text, &err), err);
            free(text);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(names_and_unit),
                                       cmocka_unit_test(any_damage_is_survived)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
