#include "case/keys/parameters.h"

#include "base/text.h"
#include "case/limits.h"
#include "formula/parser.h"

#include <limits.h>
#include <string.h>

const feosm_node *feosm_parameters_steady_start(const feosm_reader *r)
{
    return feosm_node_find(feosm_node_find(feosm_read_section(r, "time"), "initial"), "steady");
}

static void check_name(feosm_reader *r, const feosm_node *parameter)
{
    if (feosm_name_is_reserved(parameter->key))
        feosm_node_refuse(parameter, r->err,
                          "has a name that formulas keep for themselves (x, y, z, t, T, pi); "
                          "rename it");
    else if (!feosm_is_name(parameter->key))
        feosm_node_refuse(parameter, r->err,
                          "has a name that no formula can read; use letters, digits and _, and "
                          "begin with a letter");
    else if (!strcmp(parameter->key, "temperature_unit") || !strcmp(parameter->key, "title"))
        feosm_node_refuse(parameter, r->err, "is no parameter; move it above the first [table]");
}

void feosm_parameters_check_names(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, NULL)) return;
    for (const feosm_node *member = table->first; member && !r->err->status; member = member->next)
        if (!feosm_node_find(r->cache->parameters, member->key)) {
            feosm_hint hint = feosm_node_hint(r->cache->parameters, member->key, r->err);
            feosm_node_refuse(member, r->err,
                              "is not in [parameters]; declare it there, and use its name where "
                              "the value belongs (%s)",
                              hint.text);
        }
}

void feosm_parameters_check(feosm_reader *r)
{
    const feosm_node *parameters = r->cache->parameters;
    const feosm_node *runs = feosm_read_section(r, "runs"), *sweep = feosm_read_section(r, "sweep");
    if (feosm_read_table(r, parameters, NULL)) {
        if (parameters->count > FEOSM_MAX_PARAMETERS)
            feosm_node_refuse(parameters, r->err, "has more keys than the limit of %d",
                              FEOSM_MAX_PARAMETERS);
        for (const feosm_node *member = parameters->first; member; member = member->next)
            check_name(r, member);
    }
    if (feosm_read_table(r, runs, NULL))
        for (const feosm_node *run = runs->first; run; run = run->next)
            feosm_parameters_check_names(r, run);
    feosm_parameters_check_names(r, sweep);
    for (const feosm_node *swept = feosm_node_first(sweep); swept; swept = swept->next)
        if (swept->kind == FEOSM_NODE_ARRAY || swept->kind == FEOSM_NODE_TABLE)
            feosm_read_array(r, swept, 1, INT_MAX, "[value, value, ...]");
}

typedef struct {
    const feosm_node *source;
    enum { WAITING, BEGUN, KNOWN } state;
    int waits_for; /* while BEGUN */
} definition;

static void refuse_cycle(feosm_reader *r, const definition *definitions, int start)
{
    const feosm_value *values = r->setup->parameters;
    feosm_text cycle = {0};
    int i = start;
    do {
        feosm_text_add(&cycle, r->err, "%s -> ", values[i].name);
        i = definitions[i].waits_for;
    } while (i != start);
    if (!r->err->status)
        feosm_node_refuse(definitions[start].source, r->err,
                          "depends on itself, in the cycle %.1000s%s; give one of these a number, "
                          "or a formula of other parameters",
                          cycle.data, values[start].name);
    feosm_free(cycle.data);
}

/* A parameter that the tree reads and that is not known yet; -1 if there is none. */
static int find_unknown(const feosm_law *tree, const definition *definitions)
{
    if (!tree || !tree->reads_parameters) return -1;
    if (tree->op == FEOSM_OP_PARAMETER)
        return definitions[tree->index].state == KNOWN ? -1 : tree->index;
    int found = -1;
    for (int k = 0; k < 3 && found < 0; k++)
        found = find_unknown(tree->operand[k], definitions);
    return found;
}

static void evaluate(feosm_reader *r, definition *definitions, int i, int *n_known)
{
    definition *d = &definitions[i];
    if (d->state == BEGUN) refuse_cycle(r, definitions, i);
    if (d->state != WAITING) return;
    d->state = BEGUN;
    const feosm_law *tree =
        d->source->kind == FEOSM_NODE_STRING ? feosm_read_tree(r, d->source, 0) : NULL;
    while (!r->err->status && (d->waits_for = find_unknown(tree, definitions)) >= 0)
        evaluate(r, definitions, d->waits_for, n_known);
    struct feosm_setup_storage *storage = r->setup->storage;
    storage->definitions[i] = feosm_read_formula(r, d->source, 0, FEOSM_FINITE);
    storage->order[(*n_known)++] = i;
    r->setup->parameters[i].value = feosm_law_constant(storage->definitions[i]);
    d->state = KNOWN;
}

void feosm_setup_parameter_rates(const feosm_setup *setup, int parameter, double *rates)
{
    const struct feosm_setup_storage *storage = setup->storage;
    const feosm_direction along = {.parameters = rates};
    for (int k = 0; k < setup->n_parameters; k++) {
        int i = storage->order[k];
        rates[i] = i == parameter
                       ? 1
                       : feosm_law_derivative(storage->definitions[i], &along.point, &along);
    }
}

/* The last key of [sweep] changes fastest. */
static const feosm_node *swept_value(const feosm_node *swept, int point)
{
    if (swept->kind != FEOSM_NODE_ARRAY) return swept;
    for (const feosm_node *later = swept->next; later; later = later->next)
        point /= feosm_sweep_length(later);
    return swept->items[point % swept->count];
}

/* The node that defines a parameter in this run. */
static const feosm_node *find_source(feosm_reader *r, const feosm_overrides *overrides,
                                     const feosm_node *declared, int position)
{
    const feosm_node *source = feosm_node_find(overrides->start, declared->key);
    if (source) return source;
    const feosm_node *swept = feosm_node_find(feosm_read_section(r, "sweep"), declared->key);
    source = feosm_node_find(overrides->run, declared->key);
    if (!source) source = swept ? swept_value(swept, overrides->point) : declared;
    for (int i = overrides->n_given - 1; i >= 0; i--) {
        const feosm_given *given = &overrides->given[i];
        if (given->parameter != position || !(given->firm || source == declared)) continue;
        feosm_node *number = FEOSM_POOL_NEW(r->pool, feosm_node, 1, r->err);
        if (!number) break;
        *number = *source;
        number->kind = FEOSM_NODE_NUMBER;
        number->number = given->value;
        return number;
    }
    return source;
}

void feosm_parameters_read(feosm_reader *r, const feosm_overrides *overrides)
{
    feosm_setup *setup = r->setup;
    int count = feosm_node_count(r->cache->parameters);
    setup->parameters = FEOSM_POOL_NEW(r->pool, feosm_value, count, r->err);
    setup->storage->definitions = FEOSM_POOL_NEW(r->pool, const feosm_law *, count, r->err);
    setup->storage->order = FEOSM_POOL_NEW(r->pool, int, count, r->err);
    definition *definitions = FEOSM_POOL_NEW(r->pool, definition, count, r->err);
    if (!definitions) return;
    for (const feosm_node *p = feosm_node_first(r->cache->parameters); p; p = p->next) {
        definitions[setup->n_parameters].source = find_source(r, overrides, p, setup->n_parameters);
        setup->parameters[setup->n_parameters++].name = p->key;
    }
    for (int i = 0, n_known = 0; i < setup->n_parameters && !r->err->status; i++)
        evaluate(r, definitions, i, &n_known);
}

/* A name that only --set gives, and that nothing reads, is a slip of the keyboard. */
static void refuse_stray(feosm_reader *r, const feosm_node *stray)
{
    const char **names = FEOSM_NEW(const char *, stray->parent->count, r->err);
    if (!names) return;
    size_t count = 0;
    for (const feosm_node *p = stray->parent->first; p; p = p->next)
        if (!p->added) names[count++] = p->key;
    feosm_hint hint;
    feosm_name_hint(stray->key, names, count, hint.text, sizeof hint.text);
    feosm_node_refuse(stray, r->err, "is not a parameter of %s, and no formula reads it (%s)",
                      r->cache->document->path, hint.text);
    feosm_free(names);
}

static void review(feosm_reader *r, const feosm_node *parameter, bool is_read)
{
    const feosm_node *runs = feosm_read_section(r, "runs"), *in_run = NULL;
    const feosm_node *swept = feosm_node_find(feosm_read_section(r, "sweep"), parameter->key);
    int n_overrides = 0;
    for (const feosm_node *run = feosm_node_first(runs); run; run = run->next) {
        const feosm_node *override = feosm_node_find(run, parameter->key);
        if (override && !n_overrides++) in_run = override;
    }
    bool was_set = !parameter->line;
    const feosm_node *change = swept ? swept : was_set ? parameter : in_run;
    if (!change) change = feosm_node_find(feosm_parameters_steady_start(r), parameter->key);
    if (!is_read && parameter->added && !swept && !in_run)
        refuse_stray(r, parameter);
    else if (!is_read && change)
        feosm_read_tell(r, FEOSM_WARNING, change,
                        "has no effect, as no formula reads that parameter");
    else if (swept && in_run)
        feosm_read_tell(r, FEOSM_WARNING, in_run,
                        "overrides [sweep], so that run keeps this value at every point");
    else if (was_set && !parameter->added && swept)
        feosm_read_tell(r, FEOSM_WARNING, parameter,
                        "has no effect, as [sweep] overrides it; set that instead");
    else if (was_set && !parameter->added && in_run && n_overrides == feosm_node_count(runs))
        feosm_read_tell(r, FEOSM_WARNING, parameter,
                        "has no effect, as every run overrides it; set it in the runs");
}

void feosm_parameters_review(feosm_reader *r)
{
    const bool *is_read = r->cache->is_read;
    for (const feosm_node *p = feosm_node_first(r->cache->parameters); p && !r->err->status;
         p = p->next)
        review(r, p, *is_read++);
}
