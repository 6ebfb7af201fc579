/* Evaluates formulas of results, with their gradients, at trial values of the sought parameters. It
 * solves each run that they read once, and reports none. All calls are collective. */
#ifndef FEOSM_STUDY_SEARCH_TRIALS_H
#define FEOSM_STUDY_SEARCH_TRIALS_H

#include "study/runner.h"

/* Must not be moved. */
typedef struct {
    int count;         /* of the values asked for */
    double *values;    /* [count] */
    double *gradients; /* [n_sought * count] by parameter, and then by value */
    double *errors;    /* [count] from feosm_trials_estimate */

    int evaluations;     /* sets of values tried */
    feosm_error failure; /* why the last trial that failed did so */
    char progress[160];  /* for the search to say how far it has come */

    struct feosm_trials_state *state;
} feosm_trials;

/* Until the end, the runner tells only of its progress. End them whatever the status. */
feosm_status feosm_trials_begin(feosm_trials *trials, feosm_runner *runner, feosm_results *results,
                                feosm_error *err);
void feosm_trials_end(feosm_trials *trials);

/* Asks for a formula's values at times[count], or with NULL for one at the end of the run. They
 * follow those asked for so far. Borrows the formula. */
feosm_status feosm_trials_ask(feosm_trials *trials, const feosm_result_formula *formula,
                              const feosm_variant *variant, const double *times, int count,
                              feosm_error *err);

/* Returns false if the trial fails: it is not valid, cannot be meshed, or does not converge. That
 * is an error only if it is the first and the case is at fault. */
bool feosm_trials_evaluate(feosm_trials *trials, const double *parameters, feosm_error *err);

/* Fills the errors as [accuracy] estimates them; with NaN where it does not. */
feosm_status feosm_trials_estimate(feosm_trials *trials, const double *parameters,
                                   feosm_error *err);

#endif
