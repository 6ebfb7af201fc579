/* One run in full: its boundaries, contacts, regions and probes. */
#ifndef FEOSM_CLI_PRINT_RUN_H
#define FEOSM_CLI_PRINT_RUN_H

#include "cli/print/grid.h"

void cli_print_run(cli_grid *grid, const feosm_results *results, const feosm_run *run);

#endif
