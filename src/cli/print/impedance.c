#include "cli/print/impedance.h"

#include "cli/print/runs.h"
#include "study/results/listing.h"
#include "study/results/results.h"

#include <stdio.h>
#include <string.h>

enum { MOST_PARTS = 4, MOST_TIMES = 12 };

/* The first few heated parts. */
typedef struct {
    const feosm_result_table *table;
    int branch, count, n_omitted;
    const char *names[MOST_PARTS];
} parts;

static parts parts_of(const feosm_run *run)
{
    parts z = {.table = feosm_run_table_of(run)};
    z.branch = feosm_result_child(z.table, FEOSM_ROOT, "impedance");
    for (int i = feosm_result_first(z.table, z.branch); i >= 0; i = z.table->entries[i].next) {
        if (z.count < MOST_PARTS)
            z.names[z.count++] = z.table->entries[i].key;
        else
            z.n_omitted++;
    }
    return z;
}

static int find(const parts *z, int heated, int sensed, const char *key)
{
    int row = feosm_result_child(z->table, z->branch, z->names[heated]);
    return feosm_result_child(z->table, feosm_result_child(z->table, row, z->names[sensed]), key);
}

bool cli_has_impedance(const feosm_run *run)
{
    return parts_of(run).count > 0;
}

static const char *unit_of(const feosm_run *run)
{
    return strcmp(feosm_run_flow_unit(run), "W") == 0 ? "K/W" : "K m/W";
}

static void print_matrix(cli_grid *grid, const parts *z)
{
    cli_grid_row(grid, "Heated");
    for (int sensed = 0; sensed < z->count; sensed++)
        cli_grid_cell(grid, "Rise of %s", z->names[sensed]);
    for (int heated = 0; heated < z->count; heated++) {
        cli_grid_row(grid, z->names[heated]);
        for (int sensed = 0; sensed < z->count; sensed++)
            cli_grid_result(grid, z->table, find(z, heated, sensed, "steady"));
    }
    cli_grid_omission(grid, z->n_omitted);
    cli_grid_print(grid);
}

/* Of many times, about one in each decade. */
static void print_curves(cli_grid *grid, const parts *z)
{
    int times = find(z, 0, 0, "time"), count = 0;
    while (feosm_result_at(z->table, times, count) != FEOSM_NO_ENTRY)
        count++;
    cli_grid_row(grid, "After (s)");
    for (int part = 0; part < z->count; part++)
        cli_grid_cell(grid, "Zth of %s", z->names[part]);
    double last = 0;
    for (int i = 0; i < count && grid->n_rows < CLI_GRID_ROWS; i++) {
        double time = feosm_result_value(z->table, feosm_result_at(z->table, times, i));
        if (count > MOST_TIMES && i + 1 < count && time < 9.99 * last) continue;
        last = time;
        char text[CLI_CELL_WIDTH];
        snprintf(text, sizeof text, "%.4g", time);
        cli_grid_row(grid, text);
        for (int part = 0; part < z->count; part++)
            cli_grid_result(grid, z->table, feosm_result_at(z->table, find(z, part, part, "Z"), i));
    }
    cli_grid_print(grid);
}

void cli_print_impedance(cli_grid *grid, const feosm_run *run)
{
    const parts z = parts_of(run);
    if (z.count == 0) return;
    printf("\nThermal impedance (%s), steady%s\n", unit_of(run),
           find(&z, 0, 0, "time") == FEOSM_NO_ENTRY ? "" : " and in time");
    print_matrix(grid, &z);
    print_curves(grid, &z);
}

void cli_print_impedance_of_runs(cli_grid *grid, const feosm_results *results)
{
    int first = 0;
    while (first < results->n_runs && !cli_has_impedance(results->runs[first]))
        first++;
    if (first == results->n_runs) return;
    parts z = parts_of(results->runs[first]);
    printf("\nSteady thermal resistance (%s)\n", unit_of(results->runs[first]));
    cli_grid_row(grid, "Run");
    cli_grid_swept(grid, results, NULL);
    for (int part = 0; part < z.count; part++)
        cli_grid_cell(grid, "%s", z.names[part]);
    for (int i = 0; i < results->n_runs; i++) {
        i = cli_grid_skip_middle(grid, i, results->n_runs);
        cli_grid_row(grid, results->runs[i]->name);
        cli_grid_swept(grid, results, results->runs[i]);
        z = parts_of(results->runs[i]);
        for (int part = 0; part < z.count; part++)
            cli_grid_result(grid, z.table, find(&z, part, part, "steady"));
    }
    cli_grid_print(grid);
}
