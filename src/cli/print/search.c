#include "cli/print/analysis.h"

#include "cli/print/labels.h"
#include "cli/terminal.h"
#include "output/digits.h"
#include "study/results/results.h"

#include <math.h>
#include <stdio.h>

enum { MOST_ROWS = 24, MOST_CORRELATED = 6 };

static double number(const feosm_result_table *table, int branch, const char *key)
{
    return feosm_result_value(table, feosm_result_child(table, branch, key));
}

/* NULL if there is none. */
static const char *word(const feosm_result_table *table, int branch, const char *key)
{
    int entry = feosm_result_child(table, branch, key);
    return entry == FEOSM_NO_ENTRY ? NULL : table->entries[entry].word;
}

static int first_in(const feosm_result_table *table, int branch, const char *key)
{
    return feosm_result_first(table, feosm_result_child(table, branch, key));
}

static void add_number(cli_grid *grid, int digits, double value)
{
    if (isnan(value))
        cli_grid_cell(grid, "-");
    else
        cli_grid_cell(grid, "%.*g", digits, value);
}

static void print_title(const feosm_result_table *table, int branch, const char *name)
{
    int count = (int)number(table, branch, "evaluations");
    printf("\n%s%s, after %d evaluation%s\n", name,
           word(table, branch, "failure") ? " NOT FOUND; the best values tried" : "", count,
           cli_plural(count));
}

static void print_fitted(cli_grid *grid, const feosm_result_table *table, int fit)
{
    int first = first_in(table, fit, "parameters"),
        matrix = feosm_result_child(table, fit, "correlation");
    int n_columns = table->entries[first].next < 0 ? 0 : MOST_CORRELATED;
    cli_grid_row(grid, "Parameter");
    cli_grid_cell(grid, "Value");
    cli_grid_cell(grid, "Std. deviation");
    cli_grid_cell(grid, "Mesh error");
    for (int i = 0, p = first; i < n_columns && p >= 0; i++, p = table->entries[p].next)
        cli_grid_cell(grid, "Corr. %s", table->entries[p].key);
    for (int row = 0, p = first; row < MOST_ROWS && p >= 0; row++, p = table->entries[p].next) {
        cli_grid_row(grid, table->entries[p].key);
        add_number(grid, 7, number(table, p, "value"));
        add_number(grid, 2, number(table, p, "sigma"));
        add_number(grid, 2, number(table, p, "estimated_error"));
        int other = first_in(table, matrix, table->entries[p].key);
        for (int i = 0; i < n_columns && other >= 0; i++, other = table->entries[other].next)
            add_number(grid, 4, table->entries[other].value);
        if (number(table, p, "on_bound") == 1) cli_grid_cell(grid, "on its bound");
    }
    cli_grid_print(grid);
}

static void print_data(cli_grid *grid, const feosm_result_table *table, int fit)
{
    cli_grid_row(grid, "Data");
    cli_grid_cell(grid, "Rows");
    cli_grid_cell(grid, "RMS residual");
    cli_grid_cell(grid, "Sigma");
    int data = first_in(table, fit, "data");
    for (int row = 0; row < MOST_ROWS && data >= 0; row++, data = table->entries[data].next) {
        int count = 0;
        for (int e = first_in(table, data, "measured"); e >= 0; e = table->entries[e].next)
            count++;
        cli_grid_row(grid, word(table, data, "result"));
        cli_grid_cell(grid, "%d", count);
        add_number(grid, 3, number(table, data, "rms"));
        add_number(grid, 3, number(table, data, "sigma"));
    }
    cli_grid_print(grid);
}

static void print_optimum(cli_grid *grid, const feosm_result_table *table, int optimum)
{
    const char *highest = word(table, optimum, "maximize");
    cli_label formula;
    cli_fit(formula.text, highest ? highest : word(table, optimum, "minimize"), CLI_LABEL_WIDTH);
    printf(
        "  %s %s = %s\n", highest ? "Highest" : "Lowest", formula.text,
        feosm_digits_of(number(table, optimum, "value"), number(table, optimum, "estimated_error"))
            .text);
    cli_grid_row(grid, "Parameter");
    cli_grid_cell(grid, "Value");
    int p = first_in(table, optimum, "parameters");
    for (int row = 0; row < MOST_ROWS && p >= 0; row++, p = table->entries[p].next) {
        cli_grid_row(grid, table->entries[p].key);
        add_number(grid, 7, table->entries[p].value);
    }
    cli_grid_print(grid);
}

void cli_print_search(cli_grid *grid, const feosm_results *results)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    int fit = feosm_result_child(table, FEOSM_ROOT, "fit");
    int optimum = feosm_result_child(table, FEOSM_ROOT, "optimum");
    if (first_in(table, fit, "parameters") != FEOSM_NO_ENTRY) {
        print_title(table, fit, "Fit");
        print_fitted(grid, table, fit);
        print_data(grid, table, fit);
    }
    if (first_in(table, optimum, "path") != FEOSM_NO_ENTRY) {
        print_title(table, optimum, "Optimum");
        print_optimum(grid, table, optimum);
    }
}

void cli_print_search_failure(const feosm_results *results)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    const char *const kinds[] = {"fit", "optimum"};
    for (int i = 0; i < 2; i++) {
        const char *failure =
            word(table, feosm_result_child(table, FEOSM_ROOT, kinds[i]), "failure");
        char text[sizeof(feosm_error)];
        snprintf(text, sizeof text, "no %s was found: %s", kinds[i], failure ? failure : "");
        if (failure) cli_say("error", text);
    }
}
