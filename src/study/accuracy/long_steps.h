/* A transient's steps, joined into few long ones in which to solve it again. */
#ifndef FEOSM_STUDY_ACCURACY_LONG_STEPS_H
#define FEOSM_STUDY_ACCURACY_LONG_STEPS_H

#include "study/workspace.h"

/* Starts as all zero. */
typedef struct {
    feosm_steps steps;
    /* By step: a result that changes by d there has an error of d/gain at most from the run's own
     * steps. NULL if too few of those could be joined to tell; `steps` are then the same. */
    double *gains;
} feosm_long_steps;

/* For the run that a workspace has just solved. They end at its jumps, and at its reports unless
 * those are close together. Release them whatever the status. */
feosm_status feosm_long_steps_find(const feosm_workspace *workspace, feosm_long_steps *joined,
                                   feosm_error *err);
void feosm_long_steps_release(feosm_long_steps *joined);

/* The gain of the step that holds a time. */
double feosm_long_steps_gain(const feosm_long_steps *joined, double time);

/* A change can be small by chance, as its sign turns in the course of time. So this fills
 * least[entry of the run's table] with a share of the errors that the long steps around its time
 * show. `rerun` has taken the long steps. */
feosm_status feosm_long_steps_survey(const feosm_long_steps *joined, const feosm_run *run,
                                     const feosm_run *rerun, double *least, feosm_error *err);

#endif
