/* The results, for a person to read. */
#ifndef FEOSM_CLI_PRINT_RESULTS_H
#define FEOSM_CLI_PRINT_RESULTS_H

#include "feosm.h"

/* On standard output. Long lists are cut short; the files in `folder` have them whole. */
void cli_print_results(const feosm_results *results, const char *folder);

/* Says on standard error why runs did not converge. */
void cli_print_failures(const feosm_results *results);

/* After an error: the best values that a search had reached. */
void cli_print_remains(const feosm_results *results);

#endif
