#include "cli/print/analysis.h"

#include "cli/print/labels.h"
#include "cli/print/runs.h"
#include "study/results/results.h"

#include <stdio.h>

enum { MOST_ROWS = 24, MOST_COLUMNS = 4 };

static int derived_in(const feosm_run *run)
{
    return feosm_result_child(feosm_run_table_of(run), FEOSM_ROOT, "derived");
}

static void add_result(cli_grid *grid, const feosm_run *run, const char *name)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int entry = feosm_result_child(table, derived_in(run), name);
    if (entry == FEOSM_NO_ENTRY)
        cli_grid_cell(grid, "-");
    else
        cli_grid_result(grid, table, entry);
}

/* A row for each result, and a column for each of a few runs. */
static void print_by_result(cli_grid *grid, const feosm_results *results, const feosm_run *sample)
{
    const feosm_result_table *table = feosm_run_table_of(sample);
    int count = 0;
    cli_grid_row(grid, "Derived");
    for (int i = 0; i < results->n_runs; i++)
        cli_grid_cell(grid, "%s", results->n_runs > 1 ? results->runs[i]->name : "Value");
    for (int e = feosm_result_first(table, derived_in(sample)); e >= 0;
         e = table->entries[e].next) {
        if (count++ >= MOST_ROWS) continue;
        cli_grid_row(grid, table->entries[e].key);
        for (int i = 0; i < results->n_runs; i++)
            add_result(grid, results->runs[i], table->entries[e].key);
    }
    cli_grid_omission(grid, count - cli_at_most(count, MOST_ROWS));
}

static void print_by_run(cli_grid *grid, const feosm_results *results, const feosm_run *sample)
{
    const feosm_result_table *table = feosm_run_table_of(sample);
    for (int i = -1; i < results->n_runs; i++) {
        if (i >= 0) i = cli_grid_skip_middle(grid, i, results->n_runs);
        const feosm_run *run = i < 0 ? NULL : results->runs[i];
        cli_grid_row(grid, run ? run->name : "Derived");
        cli_grid_swept(grid, results, run);
        int e = feosm_result_first(table, derived_in(sample));
        for (int column = 0; column < MOST_COLUMNS && e >= 0; column++, e = table->entries[e].next)
            if (run)
                add_result(grid, run, table->entries[e].key);
            else
                cli_grid_cell(grid, "%s", table->entries[e].key);
    }
}

void cli_print_derived(cli_grid *grid, const feosm_results *results)
{
    int i = 0;
    while (i < results->n_runs && derived_in(results->runs[i]) == FEOSM_NO_ENTRY)
        i++;
    if (i == results->n_runs) return;
    putchar('\n');
    bool many = results->n_runs > MOST_COLUMNS || (results->n_swept && results->n_runs > 1);
    (many ? print_by_run : print_by_result)(grid, results, results->runs[i]);
    cli_grid_print(grid);
}
