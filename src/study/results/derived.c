#include "study/results/derived.h"

#include "study/results/result_formula.h"
#include "study/results/results.h"

/* A formula, with the entries that it reads. */
typedef struct {
    const feosm_result_formula *formula;
    const feosm_result_table **tables; /* by input */
    int *entries;
    double *values, *errors, *partials;
    double value;
    feosm_pool pool;
} evaluation;

/* A run that only missed its tolerance has errors, and its results are good to within them. */
static bool has_results(const feosm_run *run)
{
    return run->converged || feosm_result_child(feosm_run_table_of(run), FEOSM_ROOT,
                                                "estimated_error") != FEOSM_NO_ENTRY;
}

/* Returns false if a run that it reads has not finished, or has no results. */
static bool evaluate(evaluation *e, const feosm_plan *plan, feosm_results *results, int point,
                     int own, feosm_error *err)
{
    int count = e->formula->n_inputs;
    e->tables = FEOSM_POOL_NEW(&e->pool, const feosm_result_table *, count, err);
    e->entries = FEOSM_POOL_NEW(&e->pool, int, count, err);
    e->values = FEOSM_POOL_NEW(&e->pool, double, count, err);
    e->errors = FEOSM_POOL_NEW(&e->pool, double, count, err);
    e->partials = FEOSM_POOL_NEW(&e->pool, double, count, err);
    for (int i = 0; i < count && !err->status; i++) {
        const feosm_input *input = &e->formula->inputs[i];
        const feosm_run *run =
            feosm_results_run(results, plan, point, input->run < 0 ? own : input->run);
        if (!run || !has_results(run)) return false;
        const feosm_result_table *table = e->tables[i] = feosm_run_table_of(run);
        int entry = e->entries[i] = feosm_input_find(input, table, err);
        e->values[i] = feosm_result_value(table, entry);
        e->errors[i] = input->parameter < 0 ? feosm_result_error(table, entry) : 0;
    }
    if (!err->status) e->value = feosm_formula_evaluate(e->formula, e->values, e->partials, err);
    return !err->status;
}

static int sensitivities_to(const feosm_result_table *table, const char *name)
{
    return feosm_result_child(table, feosm_result_child(table, FEOSM_ROOT, "sensitivity"), name);
}

static double sensitivity_of(const feosm_result_table *table, int entry, const char *name)
{
    return feosm_result_value(
        table, feosm_result_match(table, sensitivities_to(table, name), table, entry));
}

static double chain(const evaluation *e, const char *name)
{
    double sum = 0;
    for (int i = 0; i < e->formula->n_inputs; i++) {
        double rate = sensitivity_of(e->tables[i], e->entries[i], name);
        /* Parameters that stay put are not listed. */
        if (e->partials[i] != 0 && !(isnan(rate) && e->formula->inputs[i].parameter >= 0))
            sum += e->partials[i] * rate;
    }
    return isfinite(e->value) ? sum : NAN;
}

static void list(const evaluation *e, const feosm_analysis *analysis, const char *name,
                 feosm_result_table *table, feosm_error *err)
{
    int branch = feosm_result_branch(table, FEOSM_ROOT, "derived", err);
    int entry = feosm_result_put(table, branch, name, FEOSM_DERIVED, e->value, err);
    double error = feosm_formula_error(e->formula, e->values, e->errors, err);
    if (error >= 0 && feosm_result_child(table, FEOSM_ROOT, "estimated_error") != FEOSM_NO_ENTRY)
        feosm_result_set_error(table, entry, error, err);
    for (const feosm_varied *p = analysis->sensitive;
         p < analysis->sensitive + analysis->n_sensitive; p++)
        if (sensitivities_to(table, p->name) != FEOSM_NO_ENTRY)
            feosm_result_mirror(table, sensitivities_to(table, p->name), entry, chain(e, p->name),
                                err);
}

static void derive(const feosm_plan *plan, feosm_results *results, int point, int own,
                   const feosm_options *options, feosm_error *err)
{
    const feosm_analysis *analysis = &plan->analysis;
    feosm_run *run = feosm_results_run(results, plan, point, own);
    feosm_result_table *table = run && has_results(run) ? feosm_run_table(run) : NULL;
    for (int i = 0; table && i < analysis->n_derived && !err->status; i++) {
        const feosm_derived *derived = &analysis->derived[i];
        int branch = feosm_result_child(table, FEOSM_ROOT, "derived");
        if (feosm_result_child(table, branch, derived->name) != FEOSM_NO_ENTRY) continue;
        evaluation e = {.formula = &derived->formula};
        if (evaluate(&e, plan, results, point, own, err))
            list(&e, analysis, derived->name, table, err);
        if (!isfinite(e.value))
            feosm_tell(
                options, FEOSM_WARNING,
                "%s has no finite value in run \"%s\"; see whether it divides by 0, or takes "
                "the root or logarithm of a negative number",
                derived->formula.label, run->name);
        feosm_pool_release(&e.pool);
    }
}

static double flow_rate(const feosm_results *results, const feosm_run *run, const char *name)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int boundaries = feosm_result_child(table, FEOSM_ROOT, "boundaries");
    int boundary = feosm_result_child(table, boundaries, results->rectification_boundary);
    return sensitivity_of(table, feosm_result_child(table, boundary, "heat_flow"), name);
}

static void differentiate_ratio(const feosm_analysis *analysis, feosm_results *results, int point,
                                feosm_error *err)
{
    int last = results->n_rectifications - 1;
    const feosm_rectification *pair = last >= 0 ? &results->rectifications[last] : NULL;
    if (!pair || pair->forward->point != point || !analysis->n_sensitive) return;
    feosm_result_table *table = feosm_results_table(results);
    int item = feosm_result_at(table, feosm_result_child(table, FEOSM_ROOT, "rectification"), last);
    int all = feosm_result_branch(table, item, "sensitivity", err);
    for (int i = 0; i < analysis->n_sensitive; i++) {
        const char *name = analysis->sensitive[i].name;
        double growth = flow_rate(results, pair->forward, name) / pair->forward_flow -
                        flow_rate(results, pair->reverse, name) / pair->reverse_flow;
        feosm_result_put(table, feosm_result_branch(table, all, name, err), "ratio", FEOSM_NUMBER,
                         pair->ratio * growth, err);
    }
}

feosm_status feosm_derived_list(const feosm_plan *plan, feosm_results *results, int point,
                                const feosm_options *options, feosm_error *err)
{
    for (int own = 0; plan->analysis.n_derived && own < plan->n_runs; own++)
        derive(plan, results, point, own, options, err);
    differentiate_ratio(&plan->analysis, results, point, err);
    return err->status;
}

double feosm_derived_error(const feosm_plan *plan, feosm_results *results,
                           const feosm_result_formula *formula, feosm_error *err)
{
    evaluation e = {.formula = formula};
    double error = evaluate(&e, plan, results, 0, 0, err)
                       ? feosm_formula_error(formula, e.values, e.errors, err)
                       : NAN;
    feosm_pool_release(&e.pool);
    return error;
}
