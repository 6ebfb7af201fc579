#include "cli/print/runs.h"

#include "cli/print/labels.h"
#include "cli/terminal.h"
#include "study/results/listing.h"
#include "study/results/results.h"

#include <stdio.h>

enum {
    MOST_ROWS = 24,
    MOST_SWEPT = 3,
    MOST_COLUMNS = 2 /* of flows, and of probes */
};

int cli_grid_skip_middle(cli_grid *grid, int row, int count)
{
    if (count <= MOST_ROWS + 1 || row != MOST_ROWS / 2) return row;
    cli_grid_omission(grid, count - MOST_ROWS);
    return count - MOST_ROWS / 2;
}

void cli_grid_swept(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    for (int i = 0; i < cli_at_most(results->n_swept, MOST_SWEPT); i++) {
        if (run)
            cli_grid_cell(grid, "%g", cli_parameter(run, results->swept[i]));
        else
            cli_grid_cell(grid, "%s", results->swept[i]);
    }
}

/* The first few boundaries that carry heat; every run has them, in the same order. */
static int find_loaded(const feosm_snapshot *step, const feosm_boundary_result **found)
{
    int count = 0;
    for (int i = 0; i < step->n_boundaries && count < MOST_COLUMNS; i++)
        if (!step->boundaries[i].insulated) found[count++] = &step->boundaries[i];
    return count;
}

static void add_run_headings(cli_grid *grid, const feosm_results *results)
{
    const feosm_run *run = results->runs[0];
    const feosm_boundary_result *loaded[MOST_COLUMNS];
    cli_grid_row(grid, "Run");
    cli_grid_swept(grid, results, NULL);
    for (int i = 0, count = find_loaded(run->last, loaded); i < count; i++)
        cli_grid_cell(grid, "%s (%s)", loaded[i]->name, feosm_run_flow_unit(run));
    for (int i = 0; i < cli_at_most(run->last->n_probes, MOST_COLUMNS); i++)
        cli_grid_cell(grid, "%s (%s)", run->last->probes[i].name, results->temperature_unit);
    cli_grid_cell(grid, "Max T (%s)", results->temperature_unit);
    cli_grid_cell(grid, "Sweeps");
    cli_grid_cell(grid, "Balance");
}

static void add_run_row(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    const feosm_snapshot *step = run->last;
    const feosm_boundary_result *loaded[MOST_COLUMNS];
    cli_grid_row(grid, run->name);
    cli_grid_swept(grid, results, run);
    for (int i = 0, count = find_loaded(step, loaded); i < count; i++)
        cli_grid_of_group(grid, run, "boundaries", loaded[i]->name, "heat_flow");
    for (int i = 0; i < cli_at_most(step->n_probes, MOST_COLUMNS); i++)
        cli_grid_of_group(grid, run, "probes", step->probes[i].name, NULL);
    const feosm_region_result *hottest = step->regions;
    for (int i = 1; i < step->n_regions; i++)
        if (step->regions[i].T_max > hottest->T_max) hottest = &step->regions[i];
    cli_grid_of_group(grid, run, "regions", hottest->name, "T_max");
    cli_grid_cell(grid, "%d", run->sweeps);
    cli_grid_cell(grid, "%.0e", step->balance);
    if (!run->converged) cli_grid_cell(grid, "%s", cli_name_failure(run));
}

void cli_print_runs(cli_grid *grid, const feosm_results *results)
{
    printf("\nHeat flows inward and temperatures%s\n",
           results->runs[0]->transient ? ", at the last time step" : "");
    add_run_headings(grid, results);
    for (int i = 0; i < results->n_runs; i++) {
        i = cli_grid_skip_middle(grid, i, results->n_runs);
        add_run_row(grid, results, results->runs[i]);
    }
    cli_grid_print(grid);
}

static double value_at(const feosm_result_table *table, int branch, const char *path)
{
    return feosm_result_value(table, feosm_result_find(table, branch, path));
}

void cli_print_rectification(cli_grid *grid, const feosm_results *results)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    cli_label boundary;
    cli_fit(boundary.text, results->rectification_boundary, CLI_LABEL_WIDTH);
    printf("\nRectification\n");
    cli_grid_row(grid, "Boundary");
    cli_grid_swept(grid, results, NULL);
    cli_grid_cell(grid, "Forward (%s)", feosm_run_flow_unit(results->runs[0]));
    cli_grid_cell(grid, "Reverse (%s)", feosm_run_flow_unit(results->runs[0]));
    cli_grid_cell(grid, "Ratio");
    for (int i = 0; i < results->n_rectifications; i++) {
        i = cli_grid_skip_middle(grid, i, results->n_rectifications);
        const feosm_rectification *pair = &results->rectifications[i];
        cli_grid_row(grid, boundary.text);
        cli_grid_swept(grid, results, pair->forward);
        int item =
            feosm_result_at(table, feosm_result_child(table, FEOSM_ROOT, "rectification"), i);
        cli_grid_number(grid, pair->forward_flow,
                        value_at(table, item, "estimated_error.forward_flow"));
        cli_grid_number(grid, pair->reverse_flow,
                        value_at(table, item, "estimated_error.reverse_flow"));
        cli_grid_number(grid, pair->ratio, value_at(table, item, "estimated_error.ratio"));
        const feosm_run *worse = pair->forward->converged ? pair->reverse : pair->forward;
        if (!worse->converged) cli_grid_cell(grid, "%s", cli_name_failure(worse));
    }
    cli_grid_print(grid);
}
