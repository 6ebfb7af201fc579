#include "case/formula.h"

#include "base/machine.h"
#include "base/room.h"
#include "base/vector.h"
#include "case/grammar.h"

#include <muParserDLL.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

enum {
    CACHE_LINE = 64 / sizeof(double),
    /* mupCreate lets C++'s exception escape when memory runs out, so this much is asked for first.
     */
    PARSER_ROOM = 2 << 20
};

const feosm_variable feosm_variables[FEOSM_N_VARIABLES] = {
    {"x", FEOSM_USES_POSITION, false, offsetof(feosm_point, x[0])},
    {"y", FEOSM_USES_POSITION, false, offsetof(feosm_point, x[1])},
    {"z", FEOSM_USES_POSITION, false, offsetof(feosm_point, x[2])},
    {"t", FEOSM_USES_TIME, false, offsetof(feosm_point, t)},
    {"T", FEOSM_USES_T, false, offsetof(feosm_point, T)},
    {"T1", FEOSM_USES_T, true, offsetof(feosm_point, T1)},
    {"T2", FEOSM_USES_T, true, offsetof(feosm_point, T2)},
    {"Tmean1", FEOSM_USES_MEANS, true, offsetof(feosm_point, Tmean1)},
    {"Tmean2", FEOSM_USES_MEANS, true, offsetof(feosm_point, Tmean2)}};

/* A parser keeps its stack and the addresses of its arguments, so it serves one thread at a time.
 */
typedef struct {
    muParserHandle_t parser;
    double *values; /* [n_arguments] */
} evaluator;

struct feosm_evaluators {
    char *text;
    double *values;
    int n_threads;
    /* [n_threads + 1] A thread makes its parser when it first needs it. The last is made at once,
     * and taken in turns by threads that have none. */
    evaluator *each;
};

const feosm_variable *feosm_variable_find(const char *name)
{
    for (int i = 0; i < FEOSM_N_VARIABLES; i++)
        if (!strcmp(name, feosm_variables[i].name)) return &feosm_variables[i];
    return NULL;
}

static bool is_allowed(const feosm_variable *variable, unsigned allowed)
{
    return (variable->use & allowed) && (!variable->contacts_only || (allowed & FEOSM_USES_MEANS));
}

static void refuse_unknown(const feosm_node *node, const char *name, const feosm_node *parameters,
                           unsigned allowed, feosm_error *err)
{
    const char **names =
        FEOSM_NEW(const char *, feosm_node_count(parameters) + FEOSM_N_VARIABLES + 1, err);
    if (!names) return;
    size_t count = 0;
    for (const feosm_node *member = feosm_node_first(parameters); member; member = member->next)
        names[count++] = member->key;
    for (int i = FEOSM_N_VARIABLES - 1; i >= 0; i--)
        if (is_allowed(&feosm_variables[i], allowed)) names[count++] = feosm_variables[i].name;
    names[count++] = "pi";
    feosm_hint hint;
    feosm_name_hint(name, names, count, hint.text, sizeof hint.text);
    feosm_node_refuse(node, err, "reads the unknown name \"%.100s\"; %s (%s)", name,
                      strcmp(name, "e") ? "correct it, or add it to [parameters]"
                                        : "write e^x as exp(x)",
                      hint.text);
    feosm_free(names);
}

static const char *explain_misuse(const feosm_variable *variable, unsigned allowed)
{
    if (!allowed) return "it is one number for the whole run, so use only parameters";
    if (variable->contacts_only) return "only a contact has two sides";
    if (variable->use == FEOSM_USES_TIME)
        return "t is the time, and the case is steady; add [time], or write T for the temperature";
    return "it gives the temperature, so use only position, time and parameters";
}

static feosm_argument resolve(const feosm_node *node, const char *name,
                              const feosm_node *parameters, unsigned allowed, feosm_error *err)
{
    const feosm_variable *variable = feosm_variable_find(name);
    bool usable = variable && is_allowed(variable, allowed);
    int position = 0;
    for (const feosm_node *member = feosm_node_first(parameters); member; member = member->next) {
        if (strcmp(member->key, name) != 0) {
            position++;
            continue;
        }
        if (usable)
            feosm_node_refuse(node, err,
                              "reads %s, which is both a parameter and a temperature of the "
                              "contact; rename the parameter",
                              name);
        return (feosm_argument){.parameter = position};
    }
    if (!variable)
        refuse_unknown(node, name, parameters, allowed, err);
    else if (!usable)
        feosm_node_refuse(node, err, "cannot depend on %s: %s", name,
                          explain_misuse(variable, allowed));
    return (feosm_argument){.variable = variable};
}

/* Adds the functions that muparser lacks, and replaces those whose formulas lose digits. */
static void define_functions(muParserHandle_t parser)
{
    static const struct {
        const char *name;
        muFun1_t function;
    } UNARY[] = {{"erf", erf},     {"erfc", erfc},   {"floor", floor}, {"ceil", ceil},
                 {"asinh", asinh}, {"acosh", acosh}, {"atanh", atanh}, {"log2", log2}};
    for (size_t i = 0; i < sizeof UNARY / sizeof *UNARY; i++)
        mupDefineFun1(parser, UNARY[i].name, UNARY[i].function, true);
    mupDefineFun2(parser, "pow", pow, true);
}

/* Leaves the parser NULL on failure. */
static void start_parser(const feosm_formula *formula, evaluator *e, feosm_error *err)
{
    if (feosm_room_check(PARSER_ROOM, "a formula", err)) return;
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    define_functions(parser);
    mupDefineConst(parser, "pi", FEOSM_PI);
    for (int i = 0; i < formula->n_arguments; i++) {
        char name[16];
        snprintf(name, sizeof name, "v%d", i);
        mupDefineVar(parser, name, &e->values[i]);
    }
    mupSetExpr(parser, formula->evaluators->text);
    mupEval(parser); /* compiles it */
    if (mupError(parser))
        mupRelease(parser);
    else
        e->parser = parser;
}

static void create_evaluators(feosm_formula *formula, const char *text, feosm_error *err)
{
    struct feosm_evaluators *all = formula->evaluators = FEOSM_NEW(struct feosm_evaluators, 1, err);
    if (!all) return;
    size_t stride = (size_t)formula->n_arguments + CACHE_LINE;
    all->n_threads = formula->uses ? omp_get_max_threads() : 0;
    all->text = feosm_string_copy(text, err);
    all->values = FEOSM_NEW(double, (all->n_threads + 1) * stride, err);
    all->each = FEOSM_NEW(evaluator, all->n_threads + 1, err);
    if (err->status) return;
    for (int i = 0; i <= all->n_threads; i++)
        all->each[i].values = all->values + i * stride;
    start_parser(formula, &all->each[all->n_threads], err);
}

static void compile(feosm_formula *formula, const feosm_node *node, const feosm_node *parameters,
                    unsigned allowed, feosm_error *err)
{
    feosm_expression expression = {0};
    if (!feosm_expression_read(node, &expression, err))
        formula->arguments = FEOSM_NEW(feosm_argument, expression.n_names, err);
    for (size_t i = 0; formula->arguments && i < expression.n_names && !err->status; i++) {
        feosm_argument argument = resolve(node, expression.names[i], parameters, allowed, err);
        formula->arguments[formula->n_arguments++] = argument;
        if (argument.variable) formula->uses |= argument.variable->use;
    }
    if (!err->status) create_evaluators(formula, expression.text.data, err);
    const struct feosm_evaluators *all = formula->evaluators;
    if (all && !err->status && !all->each[all->n_threads].parser)
        feosm_node_refuse(node, err,
                          "is too intricate a formula; move parts of it to [parameters]");
    feosm_expression_release(&expression);
}

feosm_formula *feosm_formula_create(const feosm_node *node, const feosm_node *parameters,
                                    unsigned allowed, feosm_error *err)
{
    feosm_formula *formula = FEOSM_NEW(feosm_formula, 1, err);
    if (formula) compile(formula, node, parameters, allowed, err);
    if (!err->status) return formula;
    feosm_formula_destroy(formula);
    return NULL;
}

void feosm_formula_destroy(feosm_formula *formula)
{
    if (!formula) return;
    struct feosm_evaluators *all = formula->evaluators;
    if (all) {
        for (int i = 0; all->each && i <= all->n_threads; i++)
            if (all->each[i].parser) mupRelease(all->each[i].parser);
        feosm_free(all->each);
        feosm_free(all->values);
        feosm_free(all->text);
    }
    feosm_free(all);
    feosm_free(formula->arguments);
    feosm_free(formula);
}

static double evaluate(const feosm_formula *formula, const evaluator *e,
                       const feosm_value *parameters, const feosm_point *at)
{
    for (int i = 0; i < formula->n_arguments; i++) {
        const feosm_argument *argument = &formula->arguments[i];
        e->values[i] = argument->variable ? feosm_variable_value(argument->variable, at)
                                          : parameters[argument->parameter].value;
    }
    return mupEval(e->parser);
}

/* NULL if this thread cannot have one. */
static const evaluator *own_evaluator(const feosm_formula *formula)
{
    int thread = feosm_thread_index();
    if (thread >= formula->evaluators->n_threads) return NULL;
    evaluator *e = &formula->evaluators->each[thread];
    if (!e->parser) {
        feosm_error no_room = {0};
#pragma omp critical(feosm_formula)
        start_parser(formula, e, &no_room);
    }
    return e->parser ? e : NULL;
}

double feosm_formula_value(const feosm_formula *formula, const feosm_value *parameters,
                           const feosm_point *at)
{
    const evaluator *own = own_evaluator(formula);
    if (own) return evaluate(formula, own, parameters, at);
    const struct feosm_evaluators *all = formula->evaluators;
    double value = 0;
#pragma omp critical(feosm_formula)
    value = evaluate(formula, &all->each[all->n_threads], parameters, at);
    return value;
}
