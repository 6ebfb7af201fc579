#include "study/sensitivity/sensitivity.h"

#include "base/machine.h"
#include "study/results/results.h"
#include "study/sensitivity/differences.h"

static double derivative_of(const feosm_difference *difference, const feosm_result_table *table,
                            int entry)
{
    double values[FEOSM_MOST_TWINS];
    for (int i = 0; i < difference->count; i++) {
        const feosm_result_table *twin = feosm_run_table_of(difference->runs[i]);
        values[i] = feosm_result_value(twin, feosm_result_match(twin, FEOSM_ROOT, table, entry));
    }
    return feosm_difference_of(difference, values);
}

static void list(const feosm_difference *difference, const char *name, int n_entries,
                 feosm_result_table *table, feosm_error *err)
{
    int all = feosm_result_branch(table, FEOSM_ROOT, "sensitivity", err);
    int branch = feosm_result_branch(table, all, name, err);
    int parameters = feosm_result_child(table, FEOSM_ROOT, "parameters");
    for (int i = 1; i < n_entries && !err->status; i++) {
        bool is_parameter = table->entries[i].parent == parameters;
        if (!is_parameter && !feosm_entry_is_quantity(&table->entries[i])) continue;
        double derivative = derivative_of(difference, table, i);
        if (!is_parameter || derivative != 0)
            feosm_result_mirror(table, branch, i, derivative, err);
    }
}

feosm_status feosm_sensitivities_list(const feosm_solved *solved, feosm_run *run, feosm_error *err)
{
    const feosm_analysis *analysis = &solved->plan->analysis;
    if (!analysis->n_sensitive) return FEOSM_OK;
    feosm_result_table *table = feosm_run_table(run);
    feosm_differences differences = {0};
    double start = feosm_clock();
    int n_entries = table->count;
    feosm_differences_make(solved, analysis->sensitive, analysis->n_sensitive, &differences, err);
    for (int i = 0; i < analysis->n_sensitive && !err->status; i++)
        list(&differences.by_parameter[i], analysis->sensitive[i].name, n_entries, table, err);
    feosm_differences_release(&differences);
    feosm_result_put(table, feosm_result_branch(table, FEOSM_ROOT, "seconds", err), "sensitivity",
                     FEOSM_NUMBER, round((feosm_clock() - start) * 1e6) / 1e6, err);
    return err->status;
}
