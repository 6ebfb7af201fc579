/* What is read from a transient: its reports, peaks and energies. */
#ifndef FEOSM_CLI_PRINT_TRANSIENT_H
#define FEOSM_CLI_PRINT_TRANSIENT_H

#include "cli/print/grid.h"

/* Each prints nothing for a steady run. The second gives one line to each run. */
void cli_print_transient(cli_grid *grid, const feosm_results *results, const feosm_run *run);
void cli_print_peaks_of_runs(cli_grid *grid, const feosm_results *results);

#endif
