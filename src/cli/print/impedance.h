/* Thermal impedances: the steady matrix, and each part's own curve. */
#ifndef FEOSM_CLI_PRINT_IMPEDANCE_H
#define FEOSM_CLI_PRINT_IMPEDANCE_H

#include "cli/print/grid.h"

/* Each prints nothing without [impedance]. The second gives one line to each run. */
void cli_print_impedance(cli_grid *grid, const feosm_run *run);
void cli_print_impedance_of_runs(cli_grid *grid, const feosm_results *results);

bool cli_has_impedance(const feosm_run *run);

#endif
