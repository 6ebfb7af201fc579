/* All that a run is solved with. Each piece is kept for as long as the next runs can use it. */
#ifndef FEOSM_STUDY_STAGE_H
#define FEOSM_STUDY_STAGE_H

#include "base/text.h"
#include "mesh/search.h"
#include "schwarz/solver.h"
#include "study/herald.h"
#include "study/shelf.h"

typedef struct {
    feosm_shelf *shelf; /* borrowed */
    feosm_herald herald;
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
} feosm_stage;

/* Takes over `setup`, even on failure, and makes every check that comes before solving. A transient
 * is left ready for its first step. Collective. */
feosm_status feosm_stage_set(feosm_stage *stage, feosm_setup *setup, feosm_error *err);
/* Goes on with the present run in one subdomain, with the sweeps that are left. Collective. */
feosm_status feosm_stage_merge(feosm_stage *stage, int sweeps_used, feosm_error *err);
void feosm_stage_clear(feosm_stage *stage);

/* Step n of a transient, from 1, without its temperatures. */
feosm_step feosm_time_step(const feosm_time_settings *time, int n);

/* Adds "2D plane, 817 nodes, 1532 cells, 0.3 m x 0.3 m". */
void feosm_stage_describe(const feosm_stage *stage, feosm_text *text, feosm_error *err);

#endif
