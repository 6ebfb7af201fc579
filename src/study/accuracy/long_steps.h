/* A transient's steps, joined into few long ones in which to solve it again. */
#ifndef FEOSM_STUDY_ACCURACY_LONG_STEPS_H
#define FEOSM_STUDY_ACCURACY_LONG_STEPS_H

#include "study/workspace.h"

/* Starts as all zero. */
typedef struct {
    feosm_steps steps;
    /* By step: a result that changes by d there has an error of d/gain at most from those of the
     * run's own steps that were joined or halved. */
    double *gains;
    /* Where loads jump too often for that, long steps pass over the jumps, and `steps` keep the
     * run's own only before its moments. These are then the same with those halved; else there are
     * none. */
    feosm_steps halved;
} feosm_long_steps;

/* For the run that a workspace has just solved, whose results are read at some moments, in any
 * order. Release them whatever the status. */
feosm_status feosm_long_steps_find(const feosm_workspace *workspace, const double *moments,
                                   size_t n_moments, feosm_long_steps *joined, feosm_error *err);
void feosm_long_steps_release(feosm_long_steps *joined);

/* The gain of the step that holds a time. */
double feosm_long_steps_gain(const feosm_long_steps *joined, double time);

/* A change can be small by chance, as its sign turns in the course of time. So this fills
 * least[entry of the run's table] with a share of the errors that the long steps around its time
 * show. `rerun` has taken the long steps. */
feosm_status feosm_long_steps_survey(const feosm_long_steps *joined, const feosm_run *run,
                                     const feosm_run *rerun, double *least, feosm_error *err);

#endif
