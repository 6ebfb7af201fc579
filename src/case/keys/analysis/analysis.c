#include "case/keys/analysis/analysis.h"

#include "case/keys/analysis/formulas.h"
#include "case/keys/analysis/jumps.h"
#include "case/keys/analysis/measurements.h"
#include "case/keys/parameters.h"
#include "formula/parser.h"

#include <limits.h>
#include <string.h>

static void read_derived(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    feosm_analysis *a = &plan->analysis;
    if (!table || !feosm_read_table(r, table, NULL)) return;
    a->derived = FEOSM_POOL_NEW(r->pool, feosm_derived, table->count, r->err);
    for (const feosm_node *node = table->first; node && !r->err->status; node = node->next) {
        if (!*node->key || strchr(node->key, '.'))
            feosm_node_refuse(node, r->err, "has a name that no path can lead to; leave out dots");
        a->derived[a->n_derived++] =
            (feosm_derived){node->key, feosm_read_result_formula(r, plan, node)};
    }
}

static feosm_varied read_varied(feosm_reader *r, const feosm_node *node, const char *name)
{
    return (feosm_varied){.name = name,
                          .label = feosm_pool_keep(r->pool, feosm_node_label(node, r->err), r->err),
                          .parameter = feosm_read_parameter(r, node, name)};
}

static void read_sensitivity(feosm_reader *r, const feosm_node *table, feosm_analysis *a)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("parameters"))) return;
    const feosm_node *list = feosm_read_required(r, table, "parameters", "[\"Rc\"]");
    if (!feosm_read_array(r, list, 0, INT_MAX, "[\"name\", \"name\", ...]")) return;
    a->sensitive = FEOSM_POOL_NEW(r->pool, feosm_varied, list->count, r->err);
    for (const feosm_node *item = list->first; item && !r->err->status; item = item->next) {
        feosm_varied varied = read_varied(r, item, feosm_read_string(r, item, ""));
        for (int i = 0; i < a->n_sensitive; i++)
            if (a->sensitive[i].parameter == varied.parameter)
                feosm_node_refuse(item, r->err, "names \"%s\" twice; remove one", varied.name);
        a->sensitive[a->n_sensitive++] = varied;
    }
}

static bool is_overridden_in_all_runs(const feosm_reader *r, const char *name)
{
    const feosm_node *run = feosm_node_first(feosm_read_section(r, "runs"));
    if (!run) return false;
    while (run && feosm_node_find(run, name))
        run = run->next;
    return !run;
}

static feosm_varied read_bounds(feosm_reader *r, const feosm_node *node)
{
    feosm_varied v = read_varied(r, node, node->key);
    if (!feosm_read_array(r, node, 2, 2, "[lowest, highest]")) return v;
    v.low = feosm_read_number(r, node->first, FEOSM_FINITE, 0);
    v.high = feosm_read_number(r, node->last, FEOSM_FINITE, 0);
    v.start = r->setup->parameters[v.parameter].value;
    if (!(v.low < v.high && isfinite(v.high - v.low)))
        feosm_node_refuse(
            node, r->err,
            "has the bounds %g and %g; give the lower first, and a higher one after it", v.low,
            v.high);
    if (v.start < v.low || v.start > v.high)
        feosm_node_refuse(node, r->err,
                          "starts at %.9g, its value in [parameters], which is outside its bounds "
                          "%.9g to %.9g; give it a start between them, or widen them",
                          v.start, v.low, v.high);
    if (feosm_node_find(feosm_read_section(r, "sweep"), v.name))
        feosm_node_refuse(node, r->err, "is also in [sweep]; remove it from one of the two");
    if (is_overridden_in_all_runs(r, v.name))
        feosm_node_refuse(node, r->err,
                          "is set by every run, so no value found for it would be used; remove it "
                          "from [runs], or give each run a parameter of its own");
    return v;
}

static void read_sought(feosm_reader *r, const feosm_node *table, feosm_analysis *a)
{
    const feosm_node *list = feosm_read_required(r, table, "parameters", "{ Rc = [1e-7, 1e-2] }");
    a->label = feosm_pool_keep(r->pool, feosm_node_label(table, r->err), r->err);
    if (list && (list->kind != FEOSM_NODE_TABLE || !list->count || list->count > FEOSM_MAX_SOUGHT))
        feosm_node_refuse(list, r->err,
                          "must give the bounds of 1 to %d parameters, as in { Rc = [1e-7, 1e-2] }",
                          FEOSM_MAX_SOUGHT);
    if (!list || !feosm_read_table(r, list, NULL)) return;
    a->sought = FEOSM_POOL_NEW(r->pool, feosm_varied, list->count, r->err);
    for (const feosm_node *node = list->first; node && !r->err->status; node = node->next)
        a->sought[a->n_sought++] = read_bounds(r, node);
    a->max_evaluations = (int)feosm_read_whole(r, feosm_node_find(table, "max_evaluations"), 1, 1e6,
                                               50 * (a->n_sought + 1));
}

static void read_fit(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    feosm_analysis *a = &plan->analysis;
    if (!feosm_read_table(r, table, FEOSM_NAMES("parameters", "data", "max_evaluations"))) return;
    read_sought(r, table, a);
    const feosm_node *list =
        feosm_read_required(r, table, "data", "[{ result = \"probes.top\", value = 305.2 }]");
    if (!feosm_read_array(r, list, 1, INT_MAX,
                          "of a list of tables: write [[fit.data]], with two brackets, above each"))
        return;
    a->measurements = FEOSM_POOL_NEW(r->pool, feosm_measurement, list->count, r->err);
    for (const feosm_node *node = list->first; node && !r->err->status; node = node->next)
        feosm_read_measurement(r, plan, node, &a->measurements[a->n_measurements++]);
}

static feosm_constraint read_constraint(feosm_reader *r, const feosm_plan *plan,
                                        const feosm_node *node)
{
    feosm_constraint constraint = {feosm_read_result_formula(r, plan, node), false};
    const feosm_law *law = constraint.excess.law;
    if (!law) return constraint;
    if (!feosm_op_compares(law->op) || law->op == FEOSM_OP_NOT_EQUAL) {
        feosm_node_refuse(node, r->err,
                          "has \"%.200s\", but each must compare results or parameters once, with "
                          "<=, >= or ==, as in \"regions.die.T_max <= 400\"",
                          constraint.excess.text);
        return constraint;
    }
    constraint.equality = law->op == FEOSM_OP_EQUAL;
    constraint.excess.law =
        feosm_law_combine(FEOSM_OP_SUBTRACT, law->operand[0], law->operand[1], r->pool, r->err);
    return constraint;
}

static void read_objective(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    feosm_analysis *a = &plan->analysis;
    const feosm_node *highest = feosm_node_find(table, "maximize");
    const feosm_node *lowest = feosm_node_find(table, "minimize"),
                     *node = highest ? highest : lowest;
    if (!highest == !lowest)
        feosm_node_refuse(table, r->err,
                          "needs just one of maximize and minimize, as in minimize = "
                          "\"regions.die.T_max\"");
    a->maximize = highest;
    a->objective = feosm_read_result_formula(r, plan, node);
    if (a->objective.by_run)
        feosm_node_refuse(node, r->err,
                          "differs between the runs; put runs.%s. or the like before each result, "
                          "and combine several with max() or a sum",
                          plan->runs[0]);
}

static void read_optimize(feosm_reader *r, const feosm_node *table, feosm_plan *plan)
{
    feosm_analysis *a = &plan->analysis;
    if (!feosm_read_table(
            r, table,
            FEOSM_NAMES("maximize", "minimize", "parameters", "subject_to", "max_evaluations")))
        return;
    if (a->n_measurements)
        feosm_node_refuse(table, r->err,
                          "cannot be combined with [fit]; fit first, and put the values found in "
                          "[parameters]");
    if (plan->n_points > 1)
        feosm_node_refuse(table, r->err,
                          "cannot be combined with [sweep], whose points would each have their own "
                          "optimum; remove it, or list the conditions that count as [runs]");
    read_sought(r, table, a);
    read_objective(r, table, plan);
    const feosm_node *list = feosm_node_find(table, "subject_to");
    if (!feosm_read_array(r, list, 0, INT_MAX, "[\"regions.die.T_max <= 400\", ...]")) return;
    a->constraints = FEOSM_POOL_NEW(r->pool, feosm_constraint, list->count, r->err);
    for (const feosm_node *item = list->first; item && !r->err->status; item = item->next)
        a->constraints[a->n_constraints++] = read_constraint(r, plan, item);
}

static void check_effects(feosm_reader *r, const feosm_analysis *a)
{
    for (int i = 0; i < a->n_sought; i++)
        if (!r->cache->is_read[a->sought[i].parameter])
            feosm_error_set(
                r->err, FEOSM_ERROR_INPUT,
                "%s has no effect, as no formula reads that parameter; use its name, in "
                "quotes, where the value belongs",
                a->sought[i].label);
    for (int i = 0; i < a->n_sensitive; i++)
        if (!r->cache->is_read[a->sensitive[i].parameter])
            feosm_tell(r->options, FEOSM_WARNING,
                       "%s names \"%s\", which no formula reads, so no result depends on it",
                       a->sensitive[i].label, a->sensitive[i].name);
}

void feosm_read_analysis(const feosm_reader *of_plan, feosm_plan *plan)
{
    /* Numbers in these tables may be formulas of the parameters, as no run changes them. */
    struct feosm_setup_storage storage = {0};
    feosm_reader reader = *of_plan, *r = &reader;
    r->setup = &storage.setup;
    r->setup->storage = &storage;
    r->setup->kelvin_offset = feosm_read_kelvin_offset(r, r->cache->document->root, 0);
    const feosm_node *fit = feosm_read_section(r, "fit");
    const feosm_node *optimize = feosm_read_section(r, "optimize");
    const feosm_node *derived = feosm_read_section(r, "derived");
    const feosm_node *sensitivity = feosm_read_section(r, "sensitivity");
    if (!fit && !optimize && !derived && !sensitivity) return;
    feosm_parameters_read(r, &(feosm_overrides){0});
    read_derived(r, derived, plan);
    read_sensitivity(r, sensitivity, &plan->analysis);
    read_fit(r, fit, plan);
    read_optimize(r, optimize, plan);
    if (!r->err->status) check_effects(r, &plan->analysis);
    if (!r->err->status) feosm_check_jumps(r, &plan->analysis);
}
