#include "random_formula.h"

#define PICK(seed, array) ((array)[pick(seed, sizeof(array) / sizeof *(array))])

double random_between(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}

static int pick(uint64_t *seed, size_t count)
{
    return (int)random_between(seed, 0, (double)count);
}

/* Writes a pattern, with a formula for each @ and a function's name for each #. */
static char *expand(uint64_t *seed, int depth, char *to)
{
    static const char *const LEAVES[] = {"x", "t", "T", "x",   "t", "T",
                                         "a", "b", "2", "0.5", "1", "0"};
    static const char *const BRANCHES[] = {
        "@ + @",     "@ - @",     "@*@",         "@/@",         "(@ + @)",      "(@ - @)*@",
        "#(@)",      "#(@)",      "#(@)",        "#(@)",        "abs(@)",       "-@",
        "(@)^2",     "(@)^3",     "(@)^-1",      "(@)^1.5",     "@^@",          "pow(@, @)",
        "min(@, @)", "max(@, @)", "atan2(@, @)", "(@ < @)",     "(@ >= @)",     "(@ == @)",
        "(@ != @)",  "(@ && @)",  "(@ || @)",    "(@ ? @ : @)", "max(@, @, @)", "(@ <= @ ? @ : @)"};
    bool is_leaf = depth == 0 || pick(seed, 8) == 0;
    for (const char *c = is_leaf ? PICK(seed, LEAVES) : PICK(seed, BRANCHES); *c; c++)
        if (*c == '@')
            to = expand(seed, depth - 1, to);
        else if (*c == '#')
            to = stpcpy(to, PICK(seed, feosm_functions).name);
        else
            *to++ = *c;
    return to;
}

void random_formula(uint64_t *seed, int depth, char text[FORMULA_SIZE])
{
    *expand(seed, depth, text) = '\0';
}

static const feosm_law *resolve(void *pool, const char *name, feosm_error *err)
{
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++)
        if (!strcmp(name, feosm_variable_names[v])) return feosm_law_variable(v);
    return feosm_law_make((feosm_law){.op = FEOSM_OP_PARAMETER, .index = *name == 'b'}, pool, err);
}

const feosm_law *parse_with(const char *text, double a, double b, feosm_pool *pool)
{
    feosm_error err = {0};
    const feosm_law *tree = feosm_formula_parse(text, "test", resolve, pool, pool, &err);
    const feosm_law *law = feosm_law_bind(tree, (feosm_value[]){{"a", a}, {"b", b}}, pool, &err);
    CHECK_OK(err.status, err);
    return law;
}
