/* Reads a result from a run at any times: between the steps of a transient, or along an impedance.
 */
#ifndef FEOSM_STUDY_SEARCH_CURVES_H
#define FEOSM_STUDY_SEARCH_CURVES_H

#include "case/analysis.h"
#include "time/steps.h"

typedef struct {
    const feosm_input *input;
    const double *times; /* [count]; NULL for the run's end */
    int count;
} feosm_curve_reading;

/* Fills values[count]. `steps` are those of the run, or of the one whose twin it is; it may be NULL
 * unless the run is transient. */
feosm_status feosm_reading_take(feosm_curve_reading reading, const feosm_run *run,
                                const feosm_steps *steps, double *values, feosm_error *err);

/* Fills errors[count] with the estimated ones, from the reports around each time; NaN without. */
feosm_status feosm_reading_errors(feosm_curve_reading reading, const feosm_run *run, double *errors,
                                  feosm_error *err);

#endif
