/* All that a run is solved with. Each piece is kept for as long as the next runs can use it. */
#ifndef FEOSM_STUDY_WORKSPACE_H
#define FEOSM_STUDY_WORKSPACE_H

#include "base/text.h"
#include "mesh/search/locate.h"
#include "solve/solver.h"
#include "study/homogenization/responses.h"
#include "study/mesh_cache.h"
#include "study/schedule/workers.h"
#include "time/region_nodes.h"
#include "time/start/stored.h"
#include "time/steps.h"

typedef struct feosm_workspace {
    /* The mesh is the cache's, or else one that was derived from a parent's. All are borrowed. */
    feosm_mesh_cache *mesh_cache;
    const feosm_model *parent;
    const feosm_mesh *derived;

    feosm_messages messages;
    feosm_worker *worker; /* NULL unless other runs are solved beside this one */
    int n_runs;           /* in the whole study */
    bool scratch;         /* its runs are only compared with, and need no error against `exact` */

    feosm_model *model;
    int n_models; /* made so far; tells whether the model is still the same */
    feosm_solver *solver;
    feosm_history history; /* its solutions at the last points of [sweep] */
    double *probe_xyz;     /* where the locations were found for */
    feosm_location *probes;

    /* The field that transients start from. It is read once, since a run may write over its file.
     */
    const feosm_stored_field *stored; /* own_stored, or the parent's */
    feosm_stored_field own_stored;

    /* Of the present run. */
    const feosm_setup *setup; /* borrowed */
    feosm_physics *physics;
    feosm_region_nodes melt;
    const double *cell_error; /* borrowed, for its field; may be NULL */
    double mesh_seconds;

    /* Of a unit cell. Between plates each further axis has a workspace, which is kept with its
     * factors if the run is to be estimated. */
    feosm_responses responses;
    struct feosm_workspace *turned[3];
    bool estimated;
    double splitting[3]; /* of an image, as in feosm_image_task */

    /* Of a transient. If its start is a steady state that was not found, `initial` is NULL, and the
     * workspace is left on that setup. */
    double *initial; /* T by unknown */
    feosm_outcome start;
    feosm_steps steps; /* those that it has taken */
} feosm_workspace;

/* Begins a workspace that says nothing, on the mesh of another's model or on one made from that. It
 * must not outlive that model, nor be moved. */
void feosm_workspace_derive(feosm_workspace *workspace, const feosm_workspace *parent,
                            const feosm_mesh *mesh);

/* Brings the mesh of a setup into the cache, if it is not there. Collective. */
feosm_status feosm_workspace_load_mesh(feosm_workspace *workspace, const feosm_setup *setup,
                                       feosm_error *err);
/* Makes the model, the probes and the physics of a setup, but no solver. Collective. */
feosm_status feosm_workspace_bind(feosm_workspace *workspace, const feosm_setup *setup,
                                  feosm_error *err);
/* Leaves a transient that is bound ready for its first step. `steady` is the solution of
 * time.steady by corner, if it has that. Collective. */
feosm_status feosm_workspace_start(feosm_workspace *workspace, const double *steady,
                                   feosm_error *err);
/* Then prepares a solver. Collective. */
feosm_status feosm_workspace_equip(feosm_workspace *workspace, feosm_error *err);
/* Does all three, and so makes every check that comes before solving. Collective. */
feosm_status feosm_workspace_set(feosm_workspace *workspace, const feosm_setup *setup,
                                 feosm_error *err);
/* Solves the steady setup that is bound, off the record; `start` says how that went. Collective. */
feosm_status feosm_workspace_settle(feosm_workspace *workspace, feosm_error *err);
void feosm_workspace_clear(feosm_workspace *workspace);

/* Of the temperatures that a transient starts from. */
feosm_interval feosm_workspace_initial_range(const feosm_workspace *workspace);

/* Adds "2D plane, 817 nodes, 1532 cells, 0.3 m x 0.3 m". */
void feosm_workspace_describe(const feosm_workspace *workspace, feosm_text *text, feosm_error *err);

#endif
