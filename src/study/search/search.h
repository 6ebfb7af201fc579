/* [fit] and [optimize]: find the values of parameters, at which the plan's runs are then solved. */
#ifndef FEOSM_STUDY_SEARCH_SEARCH_H
#define FEOSM_STUDY_SEARCH_SEARCH_H

#include "study/runner.h"

typedef struct {
    double values[FEOSM_MAX_SOUGHT]; /* the best that were tried, if none were found */
    bool found;
} feosm_finding;

/* Each lists its outcome at the top of the results, also after an interrupt. Not to find the values
 * is no error. Collective. */
feosm_status feosm_fit_search(feosm_runner *runner, feosm_results *results, feosm_finding *finding,
                              feosm_error *err);
feosm_status feosm_optimum_search(feosm_runner *runner, feosm_results *results,
                                  feosm_finding *finding, feosm_error *err);

#endif
