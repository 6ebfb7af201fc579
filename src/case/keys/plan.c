#include "case/keys/analysis/analysis.h"
#include "case/keys/parameters.h"
#include "case/keys/sections.h"
#include "case/limits.h"

#include <stdio.h>
#include <string.h>

struct feosm_plan_storage {
    feosm_plan plan;
    feosm_cache cache;
    const feosm_node **runs; /* [n_runs]; NULL for the one run of a case without [runs] */
};

static void read_runs(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    plan->n_runs = feosm_node_count(table) ? table->count : 1;
    if (plan->n_runs > FEOSM_MAX_NAMED_RUNS)
        feosm_node_refuse(table, r->err, "has more runs than the limit of %d; use [sweep]",
                          FEOSM_MAX_NAMED_RUNS);
    plan->runs = FEOSM_POOL_NEW(r->pool, const char *, plan->n_runs, r->err);
    plan->storage->runs = FEOSM_POOL_NEW(r->pool, const feosm_node *, plan->n_runs, r->err);
    if (r->err->status) return;
    plan->runs[0] = "solution";
    int i = 0;
    for (const feosm_node *run = feosm_node_first(table); run; run = run->next, i++) {
        plan->runs[i] = run->key;
        plan->storage->runs[i] = run;
    }
}

static void read_sweep(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    plan->swept = FEOSM_POOL_NEW(r->pool, const char *, feosm_node_count(table), r->err);
    if (!plan->swept) return;
    double n_points = 1;
    for (const feosm_node *swept = feosm_node_first(table); swept; swept = swept->next) {
        plan->swept[plan->n_swept++] = swept->key;
        n_points *= feosm_sweep_length(swept);
    }
    if (n_points * plan->n_runs <= FEOSM_MAX_RUNS)
        plan->n_points = (int)n_points;
    else
        feosm_node_refuse(table, r->err,
                          "asks for %.7g runs, more than the limit of %d; sweep fewer values",
                          n_points * plan->n_runs, FEOSM_MAX_RUNS);
}

/* The position of the run that `key` names, which by default is the key itself. */
static int find_run(feosm_reader *r, const feosm_node *table, const char *key,
                    const feosm_plan *plan)
{
    const feosm_node *node = feosm_node_find(table, key);
    const char *name = feosm_read_string(r, node, key);
    for (int i = 0; i < plan->n_runs; i++)
        if (!strcmp(plan->runs[i], name)) return i;
    feosm_hint hint = feosm_node_hint(feosm_node_find(table->parent, "runs"), name, r->err);
    feosm_node_refuse(node ? node : table, r->err,
                      "needs a run named \"%.300s\"; add it to [runs], or name another with %s = "
                      "\"...\" (%s)",
                      name, key, hint.text);
    return 0;
}

static void read_rectification(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("boundary", "forward", "reverse"))) return;
    const feosm_node *boundary = feosm_read_required(r, table, "boundary", "\"inner\"");
    const feosm_node *boundaries = feosm_node_find(table->parent, "boundaries");
    plan->rectification_boundary = feosm_read_reference(r, boundary);
    const char *name = plan->rectification_boundary.name;
    if (!name) return;
    if (!feosm_node_find(boundaries, name)) {
        feosm_hint hint = feosm_node_hint(boundaries, name, r->err);
        feosm_node_refuse(boundary, r->err, "is \"%.300s\", which is not in [boundaries] (%s)",
                          name, hint.text);
    }
    plan->forward = find_run(r, table, "forward", plan);
    plan->reverse = find_run(r, table, "reverse", plan);
    if (plan->forward == plan->reverse)
        feosm_node_refuse(table, r->err, "compares a run with itself; name two runs");
}

static void read_outline(feosm_reader *r, feosm_plan *plan)
{
    const feosm_node *root = r->cache->document->root, *output = feosm_node_find(root, "output");
    feosm_read_table(r, root,
                     FEOSM_NAMES("title", "temperature_unit", "parameters", "mesh", "materials",
                                 "sheets", "boundaries", "contacts", "probes", "runs", "sweep",
                                 "rectification", "time", "impedance", "homogenization", "accuracy",
                                 "solver", "output", "derived", "sensitivity", "fit", "optimize"));
    plan->title = feosm_read_string(r, feosm_node_find(root, "title"), "");
    plan->temperature_unit = feosm_read_kelvin_offset(r, root, 0) ? "C" : "K";
    feosm_read_table(r, output, FEOSM_NAMES("fields"));
    plan->fields = feosm_read_flag(r, feosm_node_find(output, "fields"), true);
    feosm_check_homogenization(r);
    feosm_parameters_check(r);
    read_runs(r, feosm_node_find(root, "runs"), plan);
    read_sweep(r, feosm_node_find(root, "sweep"), plan);
    read_rectification(r, feosm_node_find(root, "rectification"), plan);
}

/* The first run's faults are the case's own; a later one's come from its parameters. */
static void name_run(const feosm_plan *plan, int point, int run, feosm_error *err)
{
    size_t length = strlen(err->message), room = sizeof err->message - length;
    if (plan->n_swept)
        snprintf(err->message + length, room, " (in run \"%s\", at point %d of the %d in [sweep])",
                 plan->runs[run], point + 1, plan->n_points);
    else
        snprintf(err->message + length, room, " (in run \"%s\")", plan->runs[run]);
}

/* This also fills the cache, which later setups only read. */
static void check_runs(feosm_plan *plan, const feosm_options *options, feosm_error *err)
{
    const feosm_overrides of_first = {.run = plan->storage->runs[0]};
    feosm_setup *first = feosm_setup_create(&plan->storage->cache, &of_first, options, err);
    if (!first) return;
    for (int i = 1; i < plan->n_points * plan->n_runs && !feosm_poll(options, err); i++) {
        int point = i / plan->n_runs, run = i % plan->n_runs;
        feosm_setup *setup = NULL;
        if (feosm_plan_setup(plan, point, run, &setup, err) == FEOSM_ERROR_INPUT)
            name_run(plan, point, run, err);
        if (setup && !feosm_setup_same_mesh(first, setup)) plan->mesh_varies = true;
        feosm_setup_destroy(setup);
    }
    feosm_setup_destroy(first);
}

static feosm_status open_cache(feosm_cache *cache, const feosm_document *document, feosm_error *err)
{
    cache->document = document;
    cache->parameters = feosm_node_find(document->root, "parameters");
    cache->is_read = FEOSM_POOL_NEW(&cache->pool, bool, feosm_node_count(cache->parameters), err);
    cache->tables =
        FEOSM_POOL_NEW(&cache->pool, const struct feosm_tabulated *, document->tree.n_nodes, err);
    cache->laws = FEOSM_POOL_NEW(&cache->pool, const feosm_law *, document->tree.n_nodes, err);
    return err->status;
}

feosm_status feosm_plan_create(const feosm_document *document, const feosm_options *options,
                               feosm_plan **out, feosm_error *err)
{
    *out = NULL;
    struct feosm_plan_storage *storage = FEOSM_NEW(struct feosm_plan_storage, 1, err);
    if (!storage) return err->status;
    feosm_plan *plan = &storage->plan;
    plan->storage = storage;
    if (document->guessed_encoding)
        feosm_tell(
            options, FEOSM_NOTICE,
            "%s is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as "
            "UTF-8",
            document->path);
    feosm_reader r = {
        .cache = &storage->cache, .pool = &storage->cache.pool, .options = options, .err = err};
    if (!open_cache(&storage->cache, document, err)) read_outline(&r, plan);
    if (!err->status) check_runs(plan, options, err);
    if (!err->status) feosm_read_analysis(&r, plan);
    if (!err->status) feosm_parameters_review(&r);
    if (err->status)
        feosm_plan_destroy(plan);
    else
        *out = plan;
    return err->status;
}

void feosm_plan_destroy(feosm_plan *plan)
{
    if (!plan) return;
    feosm_pool_release(&plan->storage->cache.pool);
    feosm_free(plan->storage);
}

feosm_status feosm_plan_setup(const feosm_plan *plan, int point, int run, feosm_setup **out,
                              feosm_error *err)
{
    return feosm_plan_vary(plan, &(feosm_variant){.point = point, .run = run}, out, err);
}

feosm_status feosm_plan_vary(const feosm_plan *plan, const feosm_variant *variant,
                             feosm_setup **out, feosm_error *err)
{
    const feosm_overrides overrides = {.point = variant->point,
                                       .run = plan->storage->runs[variant->run],
                                       .n_given = variant->n_given,
                                       .given = variant->given};
    *out = feosm_setup_create(&plan->storage->cache, &overrides, NULL, err);
    return err->status;
}
