#include "case/keys/analysis/formulas.h"

#include "base/characters.h"
#include "base/text.h"
#include "formula/parser.h"

/* A derived result is spelt out wherever it is read, so a chain of them can grow without bound. */
enum { MOST_NAMES = 5000, MOST_DEPTH = 32 };

typedef struct {
    feosm_reader *r;
    const feosm_plan *plan;
    feosm_result_formula formula;
    size_t capacity;
    int n_names;
} builder;

/* The text that is being read, within those that led to it. */
typedef struct scope {
    builder *b;
    const feosm_node *node;
    int run, depth;
    const struct scope *outer;
} scope;

static const char *label_of(feosm_reader *r, const feosm_node *node, feosm_error *err)
{
    return feosm_pool_keep(r->pool, feosm_node_label(node, err), err);
}

/* -1 if the table has no such key. */
static int position_in(const feosm_node *table, const char *key)
{
    int position = 0;
    for (const feosm_node *member = feosm_node_first(table); member; member = member->next)
        if (strcmp(member->key, key) == 0)
            return position;
        else
            position++;
    return -1;
}

int feosm_read_parameter(feosm_reader *r, const feosm_node *node, const char *name)
{
    int position = position_in(r->cache->parameters, name);
    if (position >= 0) return position;
    feosm_hint hint = feosm_node_hint(r->cache->parameters, name, r->err);
    feosm_node_refuse(node, r->err,
                      "names \"%.100s\", which is not in [parameters]; declare it there, and use "
                      "its name where the value belongs (%s)",
                      name, hint.text);
    return 0;
}

/* Whether a run sets the parameter, or one that it is defined by. */
static bool differs_by_run(const feosm_reader *r, int parameter, feosm_error *err)
{
    double *rates = FEOSM_NEW(double, r->setup->n_parameters, err);
    bool differs = false;
    const feosm_node *run = feosm_node_first(feosm_read_section(r, "runs"));
    for (; rates && run && !differs; run = run->next)
        for (const feosm_node *set = run->first; set && !differs; set = set->next) {
            feosm_setup_parameter_rates(r->setup, position_in(r->cache->parameters, set->key),
                                        rates);
            differs = rates[parameter] != 0;
        }
    feosm_free(rates);
    return differs;
}

/* What follows "word."; NULL if the path does not begin so. */
static const char *after(const char *path, const char *word)
{
    size_t length = feosm_prefix_length(path, word);
    return length && path[length] == '.' ? path + length + 1 : NULL;
}

static bool is_timed(const feosm_reader *r, const char *path)
{
    if (after(path, "impedance")) return !strcmp(strrchr(path, '.'), ".Z");
    return feosm_read_section(r, "time") && (after(path, "regions") || after(path, "boundaries") ||
                                             after(path, "contacts") || after(path, "probes"));
}

static const feosm_law *read_input(const scope *s, int parameter, const char *path,
                                   feosm_error *err)
{
    feosm_result_formula *f = &s->b->formula;
    feosm_reader *r = s->b->r;
    int i = 0;
    while (i < f->n_inputs && (f->inputs[i].run != s->run || f->inputs[i].parameter != parameter ||
                               strcmp(f->inputs[i].path, path) != 0))
        i++;
    if (i == f->n_inputs) {
        if (feosm_reserve(&f->inputs, &s->b->capacity, i + 1U, sizeof *f->inputs, err)) return NULL;
        f->inputs[f->n_inputs++] =
            (feosm_input){s->run, parameter, path, label_of(r, s->node, err), is_timed(r, path)};
        if (parameter >= 0) r->cache->is_read[parameter] = true;
        f->by_run |= s->run == FEOSM_OWN_RUN && s->b->plan->n_runs > 1 &&
                     (parameter < 0 || differs_by_run(r, parameter, err));
    }
    return feosm_law_make((feosm_law){.op = FEOSM_OP_PARAMETER, .index = i}, r->pool, err);
}

static const feosm_law *resolve(void *context, const char *name, feosm_error *err);

static const feosm_law *parse(scope *s, feosm_error *err)
{
    feosm_reader *r = s->b->r;
    if (s->node->kind == FEOSM_NODE_NUMBER) return feosm_law_number(s->node->number, r->pool, err);
    if (s->node->kind != FEOSM_NODE_STRING)
        feosm_node_refuse(s->node, err,
                          "must be a formula in quotes, such as \"probes.top - probes.bottom\"");
    const char *label = label_of(r, s->node, err);
    return label ? feosm_formula_parse(s->node->text, label, resolve, s, r->pool, err) : NULL;
}

static const feosm_law *read_derived(const scope *s, const char *name, feosm_error *err)
{
    const feosm_node *table = feosm_read_section(s->b->r, "derived");
    scope inner = {s->b, feosm_node_find(table, name), s->run, s->depth + 1, s};
    if (!inner.node)
        feosm_node_refuse(s->node, err, "reads derived.%.100s, which is not in [derived] (%s)",
                          name, feosm_node_hint(table, name, err).text);
    for (const scope *outer = s; outer; outer = outer->outer)
        if (outer->node == inner.node)
            feosm_node_refuse(inner.node, err,
                              "depends on itself; write it with other results and parameters");
    if (inner.depth > MOST_DEPTH || s->b->n_names > MOST_NAMES)
        feosm_node_refuse(s->node, err,
                          "builds on too many other derived results; write it more directly");
    return err->status || !inner.node ? NULL : parse(&inner, err);
}

/* The flow through the boundary of [rectification] in one run. */
static const feosm_law *read_flow(scope s, int run, feosm_error *err)
{
    const char *boundary = s.b->plan->rectification_boundary.name;
    const char *path = feosm_pool_keep(
        s.b->r->pool, feosm_string_format(err, "boundaries.%s.heat_flow", boundary), err);
    s.run = run;
    return path ? read_input(&s, FEOSM_NO_PARAMETER, path, err) : NULL;
}

static const feosm_law *read_ratio(const scope *s, const char *name, feosm_error *err)
{
    const feosm_plan *plan = s->b->plan;
    feosm_pool *pool = s->b->r->pool;
    if (!plan->rectification_boundary.name)
        feosm_node_refuse(s->node, err,
                          "reads rectification.%.100s, but the case has no [rectification]; add it",
                          name);
    else if (strcmp(name, "ratio") != 0)
        feosm_node_refuse(s->node, err,
                          "reads the unknown result \"rectification.%.100s\" (did you mean "
                          "\"rectification.ratio\"?)",
                          name);
    if (err->status) return NULL;
    const feosm_law *forward = read_flow(*s, plan->forward, err);
    const feosm_law *ratio =
        feosm_law_combine(FEOSM_OP_DIVIDE, forward, read_flow(*s, plan->reverse, err), pool, err);
    return feosm_law_combine(FEOSM_OP_ABS, ratio, NULL, pool, err);
}

static const feosm_law *read_path(const scope *s, const char *path, feosm_error *err);

static const feosm_law *read_in_run(scope s, const char *path, feosm_error *err)
{
    const feosm_plan *plan = s.b->plan;
    for (s.run = 0; s.run < plan->n_runs; s.run++)
        if (after(path, plan->runs[s.run]))
            return read_path(&s, after(path, plan->runs[s.run]), err);
    feosm_hint hint;
    const char *name = feosm_pool_string(s.b->r->pool, path, strcspn(path, "."), err);
    if (!name) return NULL;
    feosm_name_hint(name, plan->runs, (size_t)plan->n_runs, hint.text, sizeof hint.text);
    feosm_node_refuse(s.node, err,
                      "reads \"runs.%.200s\", but that must be a run's name and then a result, as "
                      "in runs.%s.probes.top (%s)",
                      path, plan->runs[0], hint.text);
    return NULL;
}

static const feosm_law *read_word(const scope *s, const char *name, feosm_error *err)
{
    const feosm_node *parameters = s->b->r->cache->parameters;
    int position = position_in(parameters, name);
    if (position >= 0) return read_input(s, position, name, err);
    if (feosm_node_find(feosm_read_section(s->b->r, "derived"), name))
        return read_derived(s, name, err);
    if (feosm_node_find(feosm_read_section(s->b->r, "probes"), name))
        feosm_node_refuse(s->node, err,
                          "reads the unknown name \"%.100s\" (did you mean \"probes.%.100s\"?)",
                          name, name);
    feosm_node_refuse(s->node, err,
                      "reads the unknown name \"%.100s\"; give a result's whole path, such as "
                      "boundaries.hot.heat_flow, or a parameter (%s)",
                      name, feosm_node_hint(parameters, name, err).text);
    return NULL;
}

/* Which results a run has is known only with its mesh, so any other path passes here. */
static const feosm_law *read_path(const scope *s, const char *path, feosm_error *err)
{
    s->b->n_names++;
    if (after(path, "runs")) return read_in_run(*s, after(path, "runs"), err);
    if (after(path, "derived")) return read_derived(s, after(path, "derived"), err);
    if (after(path, "rectification")) return read_ratio(s, after(path, "rectification"), err);
    if (after(path, "parameters")) return read_word(s, after(path, "parameters"), err);
    return strchr(path, '.') ? read_input(s, FEOSM_NO_PARAMETER, path, err)
                             : read_word(s, path, err);
}

/* Takes the quotes off the parts of a name that have them. */
static const feosm_law *resolve(void *context, const char *name, feosm_error *err)
{
    const scope *s = context;
    char *path = feosm_pool_string(s->b->r->pool, name, strlen(name), err), *end = path, quote = 0;
    if (!path) return NULL;
    for (const char *c = name; *c; c++)
        if (*c == quote)
            quote = 0;
        else if (!quote && c > name && c[-1] == '.' && strchr("'\"", *c))
            quote = *c;
        else
            *end++ = *c;
    *end = '\0';
    return read_path(s, path, err);
}

static feosm_result_formula read_text(feosm_reader *r, const feosm_plan *plan,
                                      const feosm_node *node, bool is_path)
{
    builder b = {r, plan, {.text = ""}, 0, 0};
    if (!node || r->err->status) return b.formula;
    scope s = {&b, node, FEOSM_OWN_RUN, 0, NULL};
    if (node->text) b.formula.text = node->text;
    b.formula.label = label_of(r, node, r->err);
    if (is_path) feosm_read_string(r, node, NULL);
    if (!r->err->status)
        b.formula.law = is_path ? resolve(&s, b.formula.text, r->err) : parse(&s, r->err);
    if (b.formula.inputs) b.formula.inputs = feosm_pool_keep(r->pool, b.formula.inputs, r->err);
    return r->err->status ? (feosm_result_formula){.text = ""} : b.formula;
}

feosm_result_formula feosm_read_result_formula(feosm_reader *r, const feosm_plan *plan,
                                               const feosm_node *node)
{
    return read_text(r, plan, node, false);
}

feosm_result_formula feosm_read_result(feosm_reader *r, const feosm_plan *plan,
                                       const feosm_node *node)
{
    return read_text(r, plan, node, true);
}
