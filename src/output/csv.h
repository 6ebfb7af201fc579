/* The text of the CSV files. `results` may be NULL, for a table of no runs. */
#ifndef FEOSM_OUTPUT_CSV_H
#define FEOSM_OUTPUT_CSV_H

#include "base/text.h"

/* A row for each sweep. */
void feosm_csv_add_convergence(feosm_text *text, const feosm_results *results, feosm_error *err);

/* A row for each run or time step. Columns are named by their path in summary.json. */
void feosm_csv_add_results(feosm_text *text, const feosm_results *results, feosm_error *err);

#endif
