/* The numbers that are reported of a solution. */
#ifndef FEOSM_STUDY_RUN_SNAPSHOT_H
#define FEOSM_STUDY_RUN_SNAPSHOT_H

#include "study/workspace.h"

/* Appends to a run a snapshot that has only its names. NULL on failure. */
feosm_snapshot *feosm_snapshot_add_blank(const feosm_workspace *workspace, feosm_results *results,
                                         feosm_run *run, feosm_error *err);

/* Appends to a run a solution on the workspace's model. Collective. */
feosm_status feosm_snapshot_take(feosm_workspace *workspace, const feosm_solver_view *view,
                                 feosm_results *results, feosm_run *run, int sweeps,
                                 feosm_error *err);

/* The position among the snapshots' boundaries of the one that [rectification] names. */
feosm_status feosm_snapshot_find_boundary(const feosm_workspace *workspace,
                                          const feosm_reference *name, int *position,
                                          feosm_error *err);

#endif
