/* A small table with aligned columns, on standard output. */
#ifndef FEOSM_CLI_PRINT_GRID_H
#define FEOSM_CLI_PRINT_GRID_H

#include "study/results/result_table.h"

enum { CLI_GRID_ROWS = 28, CLI_GRID_COLUMNS = 12, CLI_CELL_WIDTH = 32 };

/* Starts as all zero. The first row holds the headings. */
typedef struct {
    int n_rows, n_cells[CLI_GRID_ROWS];
    struct {
        char text[4 * CLI_CELL_WIDTH + 1];
        int width;
    } cells[CLI_GRID_ROWS][CLI_GRID_COLUMNS];
} cli_grid;

/* Begins a row with its first cell, which is set to the left. */
void cli_grid_row(cli_grid *grid, const char *name);
__attribute__((format(printf, 2, 3))) void cli_grid_cell(cli_grid *grid, const char *format, ...);

/* With the digits that its error leaves, as "119450 ± 70"; with seven if the error is NaN. */
void cli_grid_number(cli_grid *grid, double value, double error);
/* The same for an entry and its estimated error, which it returns. */
double cli_grid_result(cli_grid *grid, const feosm_result_table *table, int entry);
/* The same for a run's GROUPS.NAME.KEY, or for GROUPS.NAME if `key` is NULL. */
double cli_grid_of_group(cli_grid *grid, const feosm_run *run, const char *groups, const char *name,
                         const char *key);

/* A row that says how many are left out, if any are. */
void cli_grid_omission(cli_grid *grid, int count);

static inline int cli_at_most(int count, int limit)
{
    return count < limit ? count : limit;
}

/* Prints nothing if there are only headings. Empties the grid. */
void cli_grid_print(cli_grid *grid);

#endif
