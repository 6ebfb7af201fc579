/* Keeps the record of a run while it is solved: sweeps, work, snapshots and fields. It also reports
 * progress, and hears of interrupts. */
#ifndef FEOSM_STUDY_RUN_RECORDER_H
#define FEOSM_STUDY_RUN_RECORDER_H

#include "study/fields/fields.h"
#include "study/fields/observer.h"
#include "study/workspace.h"

typedef struct {
    feosm_workspace *workspace;
    const feosm_observer *observer; /* may be NULL */
    feosm_results *results;
    feosm_run *run;
    int step;    /* of a transient, from 1; 0 at its start and in a steady run */
    double time; /* of the solution that the solver holds */

    double moved; /* J: the integral over time of each step's largest flow */
    int newton_steps;
    int n_complete;       /* of the snapshots; an error may leave one more */
    feosm_fields *fields; /* made when first needed; the owner destroys them */
    double began,
        reported;          /* clock times: of the present solve, and of the last line of progress */
    feosm_error interrupt; /* one that waits for the present time step to end */
} feosm_recorder;

/* Keeps and shows the solver's solution as a transient's start. Collective. */
feosm_status feosm_recorder_begin(feosm_recorder *recorder, feosm_error *err);

/* Begins to record a solve or a time step, which the watcher has to hear of. */
feosm_watcher feosm_recorder_watch(feosm_recorder *recorder);

/* Counts its work, and takes a snapshot of its solution. Collective. */
feosm_status feosm_recorder_add(feosm_recorder *recorder, const feosm_outcome *outcome,
                                feosm_error *err);

/* Passes the solver's solution to the observer. Collective. */
feosm_status feosm_recorder_show(feosm_recorder *recorder, bool converged, feosm_error *err);

#endif
