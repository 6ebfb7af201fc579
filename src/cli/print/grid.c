#include "cli/print/grid.h"

#include "cli/terminal.h"
#include "output/digits.h"
#include "study/results/results.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

void cli_grid_row(cli_grid *grid, const char *name)
{
    assert(grid->n_rows < CLI_GRID_ROWS);
    grid->n_cells[grid->n_rows++] = 0;
    cli_grid_cell(grid, "%s", name);
}

void cli_grid_cell(cli_grid *grid, const char *format, ...)
{
    char text[8 * CLI_CELL_WIDTH];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    int row = grid->n_rows - 1, column = grid->n_cells[row]++;
    assert(column < CLI_GRID_COLUMNS);
    grid->cells[row][column].width = cli_fit(grid->cells[row][column].text, text, CLI_CELL_WIDTH);
}

void cli_grid_number(cli_grid *grid, double value, double error)
{
    cli_grid_cell(grid, "%s", feosm_digits_of(value, error).text);
}

double cli_grid_result(cli_grid *grid, const feosm_result_table *table, int entry)
{
    double error = feosm_result_error(table, entry);
    cli_grid_number(grid, feosm_result_value(table, entry), error);
    return error;
}

double cli_grid_of_group(cli_grid *grid, const feosm_run *run, const char *groups, const char *name,
                         const char *key)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int entry = feosm_result_child(table, feosm_result_child(table, FEOSM_ROOT, groups), name);
    return cli_grid_result(grid, table, key ? feosm_result_child(table, entry, key) : entry);
}

void cli_grid_omission(cli_grid *grid, int count)
{
    char text[CLI_CELL_WIDTH];
    snprintf(text, sizeof text, "... %d more", count);
    if (count > 0) cli_grid_row(grid, text);
}

void cli_grid_print(cli_grid *grid)
{
    int widths[CLI_GRID_COLUMNS] = {0};
    for (int r = 0; r < grid->n_rows; r++)
        for (int c = 0; c < grid->n_cells[r] && grid->n_cells[r] > 1; c++)
            if (grid->cells[r][c].width > widths[c]) widths[c] = grid->cells[r][c].width;
    for (int r = 0; r < grid->n_rows && grid->n_rows > 1; r++) {
        printf("  %s", grid->cells[r][0].text);
        int pad = widths[0] - grid->cells[r][0].width;
        for (int c = 1; c < grid->n_cells[r]; c++, pad = 0)
            printf("%*s%s", pad + 3 + widths[c] - grid->cells[r][c].width, "",
                   grid->cells[r][c].text);
        putchar('\n');
    }
    grid->n_rows = 0;
}
