/* The words that go with the numbers. */
#ifndef FEOSM_CLI_PRINT_LABELS_H
#define FEOSM_CLI_PRINT_LABELS_H

#include "feosm.h"

enum { CLI_LABEL_WIDTH = 120 };

typedef struct {
    char text[4 * CLI_LABEL_WIDTH + 1];
} cli_label;

/* "forward (hot = 700)" */
cli_label cli_name_run(const feosm_results *results, const feosm_run *run);

/* Whether a run that failed was solved, and fell short of accuracy.tolerance alone. */
bool cli_missed_tolerance(const feosm_run *run);
/* "NOT CONVERGED", or "TOLERANCE NOT MET". */
const char *cli_name_failure(const feosm_run *run);

/* NaN if the run has no such parameter. */
double cli_parameter(const feosm_run *run, const char *name);

static inline const char *cli_plural(int count)
{
    return count == 1 ? "" : "s";
}

#endif
