/* Hears of the fields and the runs of a study as they come. */
#ifndef FEOSM_STUDY_FIELDS_OBSERVER_H
#define FEOSM_STUDY_FIELDS_OBSERVER_H

#include "study/fields/field.h"
#include "study/scan/field.h"

/* Called on every rank. Any function may be NULL. An error ends the study. The fields of different
 * runs may come from several threads at once, and beside the other calls. */
typedef struct {
    void *context;
    /* A solution to store. The run has its name, point, parameters and `transient`. The observer
     * may set run->field to a string from feosm_allocate, which the run then owns. */
    feosm_status (*field)(void *context, feosm_run *run, const feosm_field *field,
                          feosm_error *err);
    /* Likewise for an image, once for each axis. */
    feosm_status (*image)(void *context, feosm_run *run, const feosm_image_field *field,
                          feosm_error *err);
    /* One more run has finished. Runs may finish in another order than they are listed in. */
    feosm_status (*run_finished)(void *context, const feosm_results *results, feosm_error *err);
    /* A run was solved beside an earlier one that has failed, and must leave no fields behind. */
    void (*run_discarded)(void *context, const feosm_run *run);
    /* A time step has converged, and the workspace's solver shows it. */
    feosm_status (*step_solved)(void *context, feosm_error *err);
} feosm_observer;

#endif
