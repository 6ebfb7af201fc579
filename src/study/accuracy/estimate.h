/* Estimates the errors of a run that has been solved, by solving it again in other ways. */
#ifndef FEOSM_STUDY_ACCURACY_ESTIMATE_H
#define FEOSM_STUDY_ACCURACY_ESTIMATE_H

#include "study/accuracy/bounds.h"
#include "study/accuracy/richer.h"

/* Starts as all zero. */
typedef struct {
    feosm_bounds bounds;
    feosm_error_map map;          /* of a transient: summed over its moments */
    feosm_index n_unknown_facets; /* that may be curved in a way that the mesh does not tell */
    double unknown_at[3];         /* one of them */
    bool lacks_curves;            /* those of the impedances */
} feosm_estimate;

/* With more unknowns than this "auto" makes no estimate, so that ranks can share the mesh. */
double feosm_estimate_most_unknowns(const feosm_setup *setup, int dimension);

/* Whether "auto" makes the estimate of a run that the workspace has just solved. */
bool feosm_estimate_is_affordable(const feosm_workspace *workspace);

/* For that run. Release the estimate whatever the status. Collective. */
feosm_status feosm_estimate_make(const feosm_workspace *workspace, feosm_richer **richer,
                                 feosm_results *results, const feosm_run *run,
                                 feosm_estimate *estimate, feosm_error *err);
void feosm_estimate_release(feosm_estimate *estimate);

#endif
