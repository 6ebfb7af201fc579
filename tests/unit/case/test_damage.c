/* Files cut short or garbled, and memory that runs out. Leaks show under the sanitizers. */
#include "sample.h"

static const char CASE[] =
    "title = \"A \\\"wall\\\" \\u00E9\" # note\n"
    "temperature_unit = '''C'''\n"
    "mesh = { file = 'a.geo', numbers = { h = 'a/10' } }\n"
    "[parameters]\n"
    "a = 1_0\n"
    "b = \"max(a, 2)**2 > 1 ? -1.5e-3 : +2\"\n"
    "[materials.\"m 1\"]\n"
    "conductivity = [[2, 'b'], ['b', { table = [[0, 'a'], [1, 2.5]] }]]\n"
    "density.file = 'k.csv'\n"
    "specific_heat = 'exp(T/300) + x*t'\n"
    "melting = { from = 1, to = 'a + 2', latent_heat = 9 }\n"
    "power = { table = [[0, 'a'], [1, 2]], of = 't', period = 'a', unit = 'kW' }\n"
    "source.file = 'q.csv'\n"
    "[boundaries]\n"
    "1.convection = { h = 0x5, ambient = 20 }\n"
    "[contacts.c]\n"
    "faces = [2, 'f']\n"
    "radiation.emissivity = [0.5, 1e0]\n"
    "[probes]\n"
    "p = [0, -1]\n"
    "[time]\n"
    "end = 1\nstep = 0.5\ninitial.steady.b = 1\nreport = [0.5]\n"
    "[impedance]\nheated = [1]\ntimes = { from = 1, to = 9, per_decade = 2 }\n"
    "[runs.forward]\n"
    "[runs.reverse]\n"
    "b = 0\n"
    "[sweep]\n"
    "a = [1, 2]\n"
    "[rectification]\n"
    "boundary = 1\n"
    "[output]\n"
    "fields = true\n";
static const char TABLE[] = "\uFEFFDichte\r\n\"T (\u00B0C)\";rho\r\n1.000;7,5\r\n;\r\n# a\r\n"
                            "20;\"8,25\"\r\n-40;9E0\r\n";
static const char LOG[] = "Logger 7\nTime,q\n(hh:mm:ss),[kW/m^3]\n2024-03-01 10:00:00.5,1\n"
                          "2024-03-01T10:00:02Z,2.5\n";

static sample s;

static void write_files(void)
{
    sample_write("a.toml", CASE, strlen(CASE));
    sample_write("q.csv", LOG, strlen(LOG));
    sample_write("k.csv", TABLE, strlen(TABLE));
    CHECK_OK(sample_load(&s, "a.toml", NULL), s.err);
}

/* What loads has a sound table; what does not is bad input, and names a file. */
static bool loads(const char *path, const char *bytes, size_t size)
{
    sample_write(path, bytes, size);
    if (sample_load(&s, "a.toml", NULL)) {
        CHECK_THAT(s.err.status == FEOSM_ERROR_INPUT &&
                       (strstr(s.err.message, "a.toml") || strstr(s.err.message, ".csv")),
                   "%s", s.err.message);
        return false;
    }
    const feosm_law *law = s.setup->n_materials ? s.setup->materials->density : NULL;
    const double *T = NULL;
    for (int i = 1, count = feosm_law_knots(law, &T); i < count; i++)
        CHECK(T[i] > T[i - 1] && feosm_law_value(law, &(feosm_point){.T = T[i]}) > 0);
    return true;
}

static void damage(const char *path, const char *text, int n_trials)
{
    static const char MARKS[] = "[]{}=.,;:\"'\\#()-+_eT019 \t\n\r";
    size_t size = strlen(text);
    int n_loaded = 0;
    unsigned seed = 1;
    CHECK(size > 0 && size < sizeof CASE);
    write_files();
    for (size_t length = 0; length < size; length++)
        loads(path, text, length);
    for (int trial = 0; trial < n_trials; trial++) {
        char bytes[sizeof CASE];
        memcpy(bytes, text, size + 1);
        for (int k = 0; k <= trial % 3; k++) {
            int pick = rand_r(&seed);
            bytes[rand_r(&seed) % size] =
                (char)(pick % 4 ? MARKS[pick / 4 % sizeof MARKS] : pick / 4);
        }
        n_loaded += loads(path, bytes, size);
    }
    CHECK(n_loaded > 0 && n_loaded < n_trials);
    sample_release(&s);
}

static void damaged_cases(void **state)
{
    (void)state;
    damage("a.toml", CASE, 2000);
}

static void damaged_tables(void **state)
{
    (void)state;
    damage("k.csv", TABLE, 500);
    damage("q.csv", LOG, 500);
}

static feosm_status load(void *context, feosm_error *err)
{
    sample_load(&s, "a.toml", context);
    *err = s.err;
    sample_release(&s);
    return err->status;
}

static void each_allocation_fails(void **state)
{
    (void)state;
    write_files();
    check_allocation_failures(
        load, (const char *[]){"solver.'method'", "osm", "parameters.a", "3", NULL});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(damaged_cases),
                                       cmocka_unit_test(damaged_tables),
                                       cmocka_unit_test(each_allocation_fails)};
    return cmocka_run_group_tests(tests, sample_enter_folder, sample_leave_folder);
}
