#include "cli/print/analysis.h"

#include "cli/print/labels.h"
#include "study/results/results.h"

#include <stdio.h>
#include <string.h>

enum { MOST_RUNS = 4, MOST_ROWS = 12, MOST_PARAMETERS = 6 };

/* The results that are shown, most wanted first. A * stands for any name. */
static const char *const SHOWN[] = {"derived.*",
                                    "effective_conductivity.0.0",
                                    "effective_conductivity.1.1",
                                    "effective_conductivity.2.2",
                                    "impedance.*.*.steady",
                                    "peaks.probes.*.value",
                                    "probes.*",
                                    "boundaries.*.heat_flow",
                                    "peaks.regions.*.T_max.value",
                                    "regions.*.T_max"};

static bool is_insulated(const feosm_result_table *table, int entry)
{
    int flag = feosm_result_child(table, table->entries[entry].parent, "insulated");
    return feosm_result_value(table, flag) == 1;
}

static void add_row(cli_grid *grid, const feosm_result_table *table, int all, int entry)
{
    feosm_text path = {0};
    feosm_result_add_path(table, entry, &path, &(feosm_error){0});
    cli_grid_row(grid, path.data ? path.data : "");
    feosm_free(path.data);
    int by = feosm_result_first(table, all);
    for (int i = 0; i < MOST_PARAMETERS && by >= 0; i++, by = table->entries[by].next)
        cli_grid_cell(grid, "%.5g",
                      feosm_result_value(table, feosm_result_match(table, by, table, entry)));
}

static void add_matches(cli_grid *grid, const feosm_result_table *table, int all, int branch,
                        const char *pattern)
{
    size_t length = strcspn(pattern, ".");
    for (int e = feosm_result_first(table, branch); e >= 0; e = table->entries[e].next) {
        const char *key = table->entries[e].key;
        if (*pattern != '*' && (strncmp(key, pattern, length) != 0 || key[length])) continue;
        if (pattern[length])
            add_matches(grid, table, all, e, pattern + length + 1);
        else if (grid->n_rows <= MOST_ROWS && !is_insulated(table, e))
            add_row(grid, table, all, e);
    }
}

static void print_run(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int all = feosm_result_child(table, FEOSM_ROOT, "sensitivity");
    int by = feosm_result_first(table, all);
    if (by == FEOSM_NO_ENTRY) return;
    printf("\nSensitivities%s%s (summary.json has those of every result)\n",
           results->n_runs > 1 ? " of " : "",
           results->n_runs > 1 ? cli_name_run(results, run).text : "");
    cli_grid_row(grid, "Result");
    for (int i = 0; i < MOST_PARAMETERS && by >= 0; i++, by = table->entries[by].next)
        cli_grid_cell(grid, "d/d %s", table->entries[by].key);
    for (size_t i = 0; i < sizeof SHOWN / sizeof *SHOWN; i++)
        add_matches(grid, table, all, FEOSM_ROOT, SHOWN[i]);
    cli_grid_print(grid);
}

static void print_ratio(cli_grid *grid, const feosm_results *results)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    int by = feosm_result_first(
        table, feosm_result_find(table, FEOSM_ROOT, "rectification.0.sensitivity"));
    if (by == FEOSM_NO_ENTRY || results->n_rectifications > 1) return;
    putchar('\n');
    cli_grid_row(grid, "Parameter");
    cli_grid_cell(grid, "Sensitivity of the ratio");
    for (int i = 0; i < MOST_ROWS && by >= 0; i++, by = table->entries[by].next) {
        cli_grid_row(grid, table->entries[by].key);
        cli_grid_cell(grid, "%.5g",
                      feosm_result_value(table, feosm_result_child(table, by, "ratio")));
    }
    cli_grid_print(grid);
}

void cli_print_sensitivities(cli_grid *grid, const feosm_results *results)
{
    /* Of many runs, the first and the last. */
    for (int i = 0; i < results->n_runs; i++)
        if (results->n_runs <= MOST_RUNS || i == 0 || i + 1 == results->n_runs)
            print_run(grid, results, results->runs[i]);
    print_ratio(grid, results);
}
