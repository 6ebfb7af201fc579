/* Derivatives of a run by parameters, as differences between its twins. Anything that can be read
 * from a run has one: the sum of the weights times what is read from each twin. */
#ifndef FEOSM_STUDY_SENSITIVITY_DIFFERENCES_H
#define FEOSM_STUDY_SENSITIVITY_DIFFERENCES_H

#include "study/sensitivity/nudge.h"

enum { FEOSM_MOST_TWINS = 3 };

typedef struct {
    int count;
    const feosm_run *runs[FEOSM_MOST_TWINS];
    double weights[FEOSM_MOST_TWINS]; /* their sum is 0 */
} feosm_difference;

/* Starts as all zero. */
typedef struct {
    feosm_difference *by_parameter;
    feosm_run **runs;
    size_t n_runs, capacity;
} feosm_differences;

/* Release them whatever the status. Collective. */
feosm_status feosm_differences_make(const feosm_solved *solved, const feosm_varied *varied,
                                    int count, feosm_differences *differences, feosm_error *err);
void feosm_differences_release(feosm_differences *differences);

/* From values[count], one of each twin. */
static inline double feosm_difference_of(const feosm_difference *difference, const double *values)
{
    double sum = 0;
    for (int i = 1; i < difference->count; i++)
        sum += difference->weights[i] * (values[i] - values[0]);
    return sum;
}

#endif
