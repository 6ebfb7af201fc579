/* For a failure that comes before feosm_case_solve. */
#ifndef FEOSM_API_WITHDRAW_H
#define FEOSM_API_WITHDRAW_H

#include "feosm.h"

/* Keeps an earlier study's summary.json in the output folder from passing for that of a case that
 * failed: replaces it by one that gives `reason`. feosm_case_solve does this itself. */
void feosm_results_withdraw(const feosm_options *options, const char *reason);

#endif
