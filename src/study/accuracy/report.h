/* Puts what is known of a run's accuracy into its results, and tells the user. */
#ifndef FEOSM_STUDY_ACCURACY_REPORT_H
#define FEOSM_STUDY_ACCURACY_REPORT_H

#include "study/accuracy/estimate.h"

typedef struct {
    int unknowns;
    double error; /* the worst share, as accuracy.tolerance counts it */
} feosm_pass_record;

/* Adds to accuracy.notes, and tells it once in a study. */
FEOSM_PRINTF(4, 5)
feosm_status feosm_report_note(const feosm_options *options, feosm_run *run, feosm_error *err,
                               const char *format, ...);

/* The errors, with notes on results that diverge and on what is left out. */
feosm_status feosm_report_estimate(const feosm_options *options, const feosm_estimate *estimate,
                                   feosm_run *run, feosm_error *err);

/* Lists the passes of a run with a tolerance, of which the last is reported. */
feosm_status feosm_report_passes(const feosm_pass_record *passes, int count, double tolerance,
                                 feosm_run *run, feosm_error *err);

/* Fails the run for missing its tolerance. `bounds` may be all zero. */
feosm_status feosm_report_miss(const feosm_bounds *bounds, double tolerance, const char *reason,
                               feosm_run *run, feosm_error *err);

#endif
