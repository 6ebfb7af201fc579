#include "cli/print/tensor.h"

#include "cli/print/labels.h"
#include "cli/print/runs.h"
#include "cli/terminal.h"
#include "study/results/results.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_PHASES = 10 };
/* Entries below this share of the diagonal are the solver's noise, and axes that turn by less than
 * the second are those of the cell. */
static const double NOISE = 1e-9, TURNED = 1e-3;

static int entry_of(const feosm_result_table *table, int i, int j)
{
    int rows = feosm_result_child(table, FEOSM_ROOT, "effective_conductivity");
    return feosm_result_at(table, feosm_result_at(table, rows, i), j);
}

static double value_of(const feosm_result_table *table, int i, int j)
{
    return feosm_result_value(table, entry_of(table, i, j));
}

static int find(const feosm_result_table *table, const char *path)
{
    return feosm_result_find(table, feosm_result_child(table, FEOSM_ROOT, "homogenization"), path);
}

static double item_of(const feosm_result_table *table, int list, int i)
{
    return feosm_result_value(table, feosm_result_at(table, list, i));
}

bool cli_has_tensor(const feosm_run *run)
{
    return entry_of(feosm_run_table_of(run), 0, 0) != FEOSM_NO_ENTRY;
}

static double size_beside(const feosm_result_table *table, int i, int j)
{
    return fmax(value_of(table, i, i), value_of(table, j, j));
}

static void add_entry(cli_grid *grid, const feosm_result_table *table, int i, int j)
{
    double value = value_of(table, i, j), error = feosm_result_error(table, entry_of(table, i, j));
    if (isnan(value))
        cli_grid_cell(grid, "-");
    else
        cli_grid_number(grid, fabs(value) < NOISE * size_beside(table, i, j) ? 0 : value, error);
}

/* Whether an entry off the diagonal stands out from it and from its own error. */
static bool is_oblique(const feosm_result_table *table, int i, int j)
{
    return fabs(value_of(table, i, j)) > fmax(TURNED * size_beside(table, i, j),
                                              feosm_result_error(table, entry_of(table, i, j)));
}

static void print_matrix(cli_grid *grid, const feosm_result_table *table, int n)
{
    int lower = find(table, "wiener.lower"), upper = find(table, "wiener.upper");
    cli_grid_row(grid, "k (W/(m K))");
    for (int j = 0; j < n; j++)
        cli_grid_cell(grid, "%c", 'x' + j);
    if (upper != FEOSM_NO_ENTRY) cli_grid_cell(grid, "Wiener bounds");
    for (int i = 0; i < n; i++) {
        cli_grid_row(grid, (char[]){(char)('x' + i), 0});
        for (int j = 0; j < n; j++)
            add_entry(grid, table, i, j);
        if (upper != FEOSM_NO_ENTRY)
            cli_grid_cell(grid, "%.4g to %.4g", fmax(item_of(table, lower, i), 0),
                          item_of(table, upper, i));
    }
    cli_grid_print(grid);
}

static void print_principal(cli_grid *grid, const feosm_result_table *table, int n)
{
    int list = find(table, "principal");
    bool oblique = false;
    for (int k = 0; k < n * n; k++)
        oblique = oblique || (k / n < k % n && is_oblique(table, k / n, k % n));
    if (list == FEOSM_NO_ENTRY || !oblique) return;
    cli_grid_row(grid, "Principal axis");
    cli_grid_cell(grid, "k (W/(m K))");
    for (int j = 0; j < n; j++)
        cli_grid_cell(grid, "%c", 'x' + j);
    for (int i = 0; i < n; i++) {
        int axis = feosm_result_at(table, list, i);
        cli_grid_row(grid, (char[]){(char)('1' + i), 0});
        cli_grid_result(grid, table, feosm_result_child(table, axis, "conductivity"));
        for (int j = 0; j < n; j++)
            cli_grid_cell(grid, "%.4f",
                          item_of(table, feosm_result_child(table, axis, "direction"), j));
    }
    cli_grid_print(grid);
}

static void print_phases(cli_grid *grid, const feosm_result_table *table)
{
    int count = 0;
    cli_grid_row(grid, "Material");
    cli_grid_cell(grid, "Fraction");
    for (int e = feosm_result_first(table, find(table, "fractions")); e != FEOSM_NO_ENTRY;
         e = table->entries[e].next) {
        if (count++ >= MOST_PHASES) continue;
        cli_grid_row(grid, table->entries[e].key);
        cli_grid_cell(grid, "%.5f", table->entries[e].value);
    }
    cli_grid_omission(grid, count - MOST_PHASES);
    double unmeshed = feosm_result_value(table, find(table, "unmeshed"));
    if (unmeshed > 0) {
        cli_grid_row(grid, "(not meshed: void)");
        cli_grid_cell(grid, "%.5f", unmeshed);
    }
    cli_grid_print(grid);
}

static const char *boundary_of(const feosm_result_table *table)
{
    const char *boundary = table->entries[find(table, "boundary")].word;
    return strcmp(boundary, "plates") ? boundary : "between plates";
}

void cli_print_tensor(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    printf("\n%s: effective conductivity, %s, at %g %s%s\n", cli_name_run(results, run).text,
           boundary_of(table), feosm_result_value(table, find(table, "temperature")),
           results->temperature_unit, run->converged ? "" : ": NOT CONVERGED");
    print_matrix(grid, table, run->dimension);
    print_principal(grid, table, run->dimension);
    print_phases(grid, table);
    int matrix = find(table, "hasselman_johnson.matrix");
    cli_label name;
    if (matrix == FEOSM_NO_ENTRY) return;
    cli_fit(name.text, table->entries[matrix].word, CLI_CELL_WIDTH);
    printf("  Hasselman-Johnson, for equal %s far apart in %s: %.4g W/(m K)\n",
           run->dimension == 2 ? "round fibres" : "spheres", name.text,
           feosm_result_value(table, find(table, "hasselman_johnson.conductivity")));
}

/* The diagonal, and then what stands out beside it in any run. Returns the count. */
static int choose_columns(const feosm_results *results, int columns[6][2])
{
    int n = results->runs[0]->dimension, count = 0;
    for (int offset = 0; offset < n; offset++)
        for (int i = 0, j = offset; j < n; i++, j++) {
            bool shown = false;
            for (int r = 0; r < results->n_runs && !shown; r++) {
                const feosm_result_table *table = feosm_run_table_of(results->runs[r]);
                shown = offset ? is_oblique(table, i, j) : !isnan(value_of(table, i, j));
            }
            columns[count][0] = i;
            columns[count][1] = j;
            count += shown;
        }
    return count;
}

void cli_print_tensors(cli_grid *grid, const feosm_results *results)
{
    int columns[6][2], count = choose_columns(results, columns);
    printf("\nEffective conductivity in W/(m K), %s\n",
           boundary_of(feosm_run_table_of(results->runs[0])));
    cli_grid_row(grid, "Run");
    cli_grid_swept(grid, results, NULL);
    for (int c = 0; c < count; c++)
        cli_grid_cell(grid, "k_%c%c", 'x' + columns[c][0], 'x' + columns[c][1]);
    for (int r = 0; r < results->n_runs; r++) {
        const feosm_run *run = results->runs[r = cli_grid_skip_middle(grid, r, results->n_runs)];
        cli_grid_row(grid, run->name);
        cli_grid_swept(grid, results, run);
        for (int c = 0; c < count; c++)
            add_entry(grid, feosm_run_table_of(run), columns[c][0], columns[c][1]);
        if (!run->converged) cli_grid_cell(grid, "NOT CONVERGED");
    }
    cli_grid_print(grid);
}
