/* All that a run is solved with. Each piece is kept for as long as the next runs can use it. */
#ifndef FEOSM_STUDY_WORKSPACE_H
#define FEOSM_STUDY_WORKSPACE_H

#include "base/text.h"
#include "mesh/search/search.h"
#include "solve/solver.h"
#include "study/mesh_cache.h"
#include "study/messages.h"

typedef struct {
    feosm_mesh_cache *mesh_cache; /* borrowed */
    feosm_messages messages;
    int n_runs; /* in the whole study */

    feosm_model *model;
    feosm_solver *solver;
    double *probe_xyz; /* where the locations were found for */
    feosm_location *probes;

    /* Of the present run. */
    feosm_setup *setup;
    feosm_physics *physics;
    double *initial; /* T by unknown, in a transient */
    double mesh_seconds;
} feosm_workspace;

/* Takes over `setup`, even on failure, and makes every check that comes before solving. A transient
 * is left ready for its first step. Collective. */
feosm_status feosm_workspace_set(feosm_workspace *workspace, feosm_setup *setup, feosm_error *err);
/* Goes on with the present run in one subdomain, with the sweeps that are left. Collective. */
feosm_status feosm_workspace_merge(feosm_workspace *workspace, int sweeps_used, feosm_error *err);
void feosm_workspace_clear(feosm_workspace *workspace);

/* Step n of a transient, from 1, without its temperatures. */
feosm_step feosm_time_step(const feosm_time_settings *time, int n);

/* Adds "2D plane, 817 nodes, 1532 cells, 0.3 m x 0.3 m". */
void feosm_workspace_describe(const feosm_workspace *workspace, feosm_text *text, feosm_error *err);

#endif
