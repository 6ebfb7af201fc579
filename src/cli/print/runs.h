/* Tables with a row for each run, or for each point of [sweep]. */
#ifndef FEOSM_CLI_PRINT_RUNS_H
#define FEOSM_CLI_PRINT_RUNS_H

#include "cli/print/grid.h"

void cli_print_runs(cli_grid *grid, const feosm_results *results);
void cli_print_rectification(cli_grid *grid, const feosm_results *results);

/* For further tables of the kind. The values of the swept parameters; headings if `run` is NULL. */
void cli_grid_swept(cli_grid *grid, const feosm_results *results, const feosm_run *run);
/* A long list keeps its two ends. Returns the row to go on with. */
int cli_grid_skip_middle(cli_grid *grid, int row, int count);

#endif
