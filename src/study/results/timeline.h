/* What is read from the whole of a transient: steps, initial, reports, peaks and energy. */
#ifndef FEOSM_STUDY_RESULTS_TIMELINE_H
#define FEOSM_STUDY_RESULTS_TIMELINE_H

#include "study/results/result_table.h"
#include "time/steps.h"

/* Lists them in the table of a run that has its start, and a snapshot for each of the first of
 * `steps`. Does nothing for a run without a start. */
feosm_status feosm_timeline_list(feosm_run *run, const feosm_time_settings *time,
                                 const feosm_steps *steps, feosm_error *err);

#endif
