/* Derived results, sensitivities, a fit and an optimum. Each prints nothing if there is none. */
#ifndef FEOSM_CLI_PRINT_ANALYSIS_H
#define FEOSM_CLI_PRINT_ANALYSIS_H

#include "cli/print/grid.h"

void cli_print_derived(cli_grid *grid, const feosm_results *results);
void cli_print_sensitivities(cli_grid *grid, const feosm_results *results);
void cli_print_search(cli_grid *grid, const feosm_results *results);

/* Says on standard error why a fit or an optimum was not found. */
void cli_print_search_failure(const feosm_results *results);

#endif
