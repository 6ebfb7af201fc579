#include "sample.h"

#define PROPERTY MESH "parameters.k = 4\nmaterials.m.conductivity = { %s }\n"

static feosm_status read_csv(sample *s, const char *text, const char *options)
{
    sample_write("k.csv", text, strlen(text));
    return sample_read(s, MESH "materials.m.conductivity = { file = 'k.csv' %s }", options);
}

static double value_at(const sample *s, double T)
{
    return feosm_law_value(s->setup->materials->conductivity[0][0], &(feosm_point){.T = T});
}

/* Every form holds 1.5 at 300 K, 2.25 at 400 K and 1200 at 1000 K. */
static void check_rows(const sample *s, const char *form)
{
    const double *T = NULL;
    CHECK_THAT(!s->err.status, "%s: %s", form, s->err.message);
    CHECK_THAT(feosm_law_knots(s->setup->materials->conductivity[0][0], &T) == 3 &&
                   fabs(T[0] - 300) + fabs(T[1] - 400) + fabs(T[2] - 1000) < 1e-12 &&
                   value_at(s, T[0]) == 1.5 && value_at(s, T[1]) == 2.25 &&
                   value_at(s, T[2]) == 1200,
               "misread: %s", form);
}

static void tables_interpolate_and_hold(void **state)
{
    (void)state;
    sample s = {0};
    CHECK_READS(s, PROPERTY "sweep.k = [4, 8]", "table = [[500, 'k'], [400, 2], [200, 1]]");
    CHECK(value_at(&s, 0) == 1 && value_at(&s, 250) == 1.25 && value_at(&s, 400) == 2);
    CHECK(value_at(&s, 475) == 3.5 && value_at(&s, 1e9) == 4 && isnan(value_at(&s, NAN)));
    sample_run(&s, 1, 0);
    CHECK(value_at(&s, 450) == 5);
    sample_release(&s);
}

static void bad_inline_tables(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {"table = [[300, 1]]", {"two rows"}},
        {"table = [[300, 1,5], [400, 2]]", {"decimal points"}},
        {"table = [300, 1]", {"[[T, value]"}},
        {"table = [[300, 1], [300, 2]]", {"one value"}},
        {"table = [[300, 1], [4000, 2], [500, 3]]", {"T = 500 after T = 4000"}},
        {"table = [[300, 1], [400, 0]]", {"is 0 at T = 400", "positive"}},
        {"table = [[300, 'T'], [400, 1]]", {"cannot depend on T"}},
        {"table = [], file = 'k.csv'", {"just one"}},
        {"tabel = []", {"did you mean \"table\""}},
        {"file = 'none.csv'", {"cannot read none.csv"}},
        {"file = \"data\\new.csv\"", {"backslash"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++) {
        check_refusal(sample_read(&s, PROPERTY, BAD[i].text), &s.err, &BAD[i]);
        CHECK_SAYS(s.err, "a.toml:3");
    }
    sample_release(&s);
}

static void ordinary_files(void **state)
{
    (void)state;
    static const char *const FORMS[][2] = {
        {"300,1.5\n400,2.25\n1000,1200", ""},
        {"\uFEFF300,1.5\r\n400,2.25\r\n1000,1200\r\n\x1A", ""},
        {"300,1.5\r400,2.25\r1000,1200\r", ""},
        {"Leitf\xE4higkeit \x81\nT (K);k\n300;1,5\n400;2,25\n1.000;1200\n", ""},
        {"sep=;\n300;1.5;\n;;\n400;2.25;\n\n1'000;1 200.0;\n", ""},
        {"300;1,50\n400;2,25\n1\u202F000;1.200,00\n", ""},
        {"300;1,500\n400;2,250\n1000;1200,000\n", ""},
        {"300,0;1,5\n400;2,25\n1.000;1.200,0\n", ""},
        {"T\tk\n1000\t1,2E+03\n400\t2,25\n300\t1,5\n", ""},
        {"Steel 304 at 1 bar\n  T (K)   k (W/m K)\n  300   1.5\n 400 2.25 # 2 samples\n1e3 1.2D3",
         ""},
        {"\"T\",\"k,\nW/(m K)\"\n\"300\",\"1.5\"\n\"400\",\"2.25\"\n\"1,000\",\"1,200.0\"\n", ""},
        {"\"300\",\"1,5\"\n400,\"2,25\"\n1000,1200\n", ""},
        {"304 stainless steel\n300, 1.5\n# 350, 9\n400,\t2.25\n1000, +1200\nSource: a test\n", ""},
        {"Density,8960\nT,k,note\nK,W/mK\n300,1.5,\"a;b\"\n400,2.25\n400,2.25\n1000,1200,fit", ""},
        {"\"Pipe, wide\n300,1.5\n400,2.25,2\" bore\n1000,1200", ""},
        {"k,Temperature\n1.5,300\n2.25,400\n1200,1000\n", ""},
        {",T,k\n0,300,1.5\n1,400,2.25\n2,1000,1200\n", ""},
        {",,\n,T,k\n,300,1.5\n,400,2.25\n,1000,1200\n", ""},
        {"T,cp,k\n300,7,1.5\n400,,2.25\n1000,9,1200\n", ", column = 'k'"},
        {"300|7|1.5\n400|8|2.25\n1000|9|1200\n", ", column = 3"},
        {"300\t1,500\n400\t2,250\n1000\t1200\n", ", decimal = ','"},
        {"T (\u00B0C),k\n26.85,1.5\n126.85,2.25\n726.85,1200\n", ", temperature_unit = 'C'"}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(FORMS); i++) {
        read_csv(&s, FORMS[i][0], FORMS[i][1]);
        check_rows(&s, FORMS[i][0]);
    }
    CHECK_OK(read_csv(&s, "300;1,500\n400;2,250\n", ""), s.err);
    CHECK(value_at(&s, 400) == 2.25);
    CHECK_READS(s, MESH "title = '\xE9 \u00E9 \x80'");
    assert_string_equal(s.plan->title, "\u00E9 \u00E9 \u20AC");
    CHECK(strstr(s.told, "Windows-1252"));
    sample_release(&s);
}

static void wide_encodings(void **state)
{
    (void)state;
    static const char TEXT[] = "300\t1.5\r\n400\t2.25\r\n1000\t1200\r\n";
    sample s = {0};
    for (int form = 0; form < 6; form++) {
        size_t width = form < 4 ? 2 : 4, size = 0;
        bool big_endian = form % 2, marked = form >= 2;
        char bytes[4 * sizeof TEXT];
        for (int i = marked ? -1 : 0; i < (int)strlen(TEXT); i++)
            for (size_t k = 0; k < width; k++)
                bytes[size++] =
                    (char)((i < 0 ? 0xFEFF : TEXT[i]) >> 8 * (big_endian ? width - 1 - k : k));
        sample_write("k.csv", bytes, size);
        sample_read(&s, PROPERTY, "file = 'k.csv'");
        check_rows(&s, "UTF-16 or UTF-32");
        sample_write("k.csv", bytes, size - 1);
        check_refusal(sample_read(&s, PROPERTY, "file = 'k.csv'"), &s.err,
                      &(refusal){"half a character", {"damaged"}});
    }
    sample_release(&s);
}

static void doubtful_files(void **state)
{
    (void)state;
    static const refusal BAD[] = {
        {"T,k\n300,1\n400,2,25\n", {"k.csv:3", "decimal comma"}},
        {"T,cp,k\n300,7,1\n400,8,2\n", {"column = "}},
        {"300\t1,500\n400\t2,250\n", {"k.csv:1", "thousands separator"}},
        {"300;1.500\n400;2.250\n", {"k.csv:1", "decimal = "}},
        {"300;0,5\n400;1.234\n500;2,5\n", {"k.csv:2", "thousands separator"}},
        {"300\t900\n400\t1.125\n", {"k.csv:2", "thousands separator"}},
        {"300;1,5\n400;2.25\n", {"k.csv:2", "mixes"}},
        {"3OO,1.5\n400,2\n500,3\n", {"k.csv:1", "not a number"}},
        {"T,k\n300,n/a\n400,2\n500,3\n", {"k.csv:2", "not a number"}},
        {"T,k\n200,\n300,\nsee note\n400,2\n500,3\n", {"k.csv:2", "missing"}},
        {"300,1\n400,2\n500,\n", {"k.csv:3", "missing"}},
        {"300,1\n400,2\n500,nan\n", {"k.csv:3", "not a number"}},
        {"300,1\n400,2\n500;3\n", {"k.csv:"}},
        {"300,1\n400,2\n#N/A,3\n", {"k.csv:3"}},
        {"300,1\n400,2\nT,cp\n500,3\n", {"k.csv:3"}},
        {"300,1\n500,2\n400,3\n", {"k.csv:3", "sort"}},
        {"300,1\n400,\u22122\n", {"is -2", "k.csv:2"}},
        {"T (\xB0"
         "C);k\n20;1\n40;2\n",
         {"k.csv:1", "temperature_unit = \"C\""}},
        {"T,k\ndegF,W/mK\n20,1\n40,2\n", {"k.csv:2", "kelvin or Celsius"}},
        {"time,k\n20,1\n40,2\n", {"k.csv:1", "temperature"}},
        {"300 K,1 W/mK\n400 K,2 W/mK\n", {"without units"}},
        {"", {"no row"}}};
    sample s = {0};
    for (size_t i = 0; i < COUNT(BAD); i++)
        check_refusal(read_csv(&s, BAD[i].text, ""), &s.err, &BAD[i]);
    check_refusal(read_csv(&s, BAD[0].text, ", column = 2"), &s.err, &BAD[0]);
    check_refusal(read_csv(&s, BAD[1].text, ", column = 'Cp'"), &s.err,
                  &(refusal){"heading", {"did you mean \"cp\""}});
    sample_write("k.csv", "PK\3\4\24\0\6\0 300,1", 14);
    check_refusal(sample_read(&s, PROPERTY, "file = 'k.csv'"), &s.err,
                  &(refusal){"a workbook", {"not a text file"}});
    sample_release(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_interpolate_and_hold), cmocka_unit_test(bad_inline_tables),
        cmocka_unit_test(ordinary_files), cmocka_unit_test(wide_encodings),
        cmocka_unit_test(doubtful_files)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
