/* A small table with aligned columns, on standard output. */
#ifndef FEOSM_CLI_GRID_H
#define FEOSM_CLI_GRID_H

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

/* Prints nothing if there are only headings. Empties the grid. */
void cli_grid_print(cli_grid *grid);

#endif
