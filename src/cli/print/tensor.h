/* The effective conductivity of a unit cell or an image, on standard output. */
#ifndef FEOSM_CLI_PRINT_TENSOR_H
#define FEOSM_CLI_PRINT_TENSOR_H

#include "cli/print/grid.h"
#include "feosm.h"

bool cli_has_tensor(const feosm_run *run);

/* One run in full. */
void cli_print_tensor(cli_grid *grid, const feosm_results *results, const feosm_run *run);

/* A row for each run. */
void cli_print_tensors(cli_grid *grid, const feosm_results *results);

#endif
