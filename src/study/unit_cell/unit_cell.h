/* The effective conductivity of a meshed unit cell. */
#ifndef FEOSM_STUDY_UNIT_CELL_UNIT_CELL_H
#define FEOSM_STUDY_UNIT_CELL_UNIT_CELL_H

#include "study/homogenization/cell.h"
#include "study/workspace.h"

/* Puts the tensor in the run's table, and the responses in the workspace. Leaves the sum of these
 * in its solver: a field that is rough wherever one of them is. The run gets no snapshot.
 * Collective. */
feosm_status feosm_unit_cell_solve(feosm_workspace *workspace, feosm_run *run, feosm_error *err);

/* The axes that a workspace's own boundaries serve, as bits. */
unsigned feosm_unit_cell_own_axes(const feosm_workspace *workspace);

/* Completes a cell of which k is known, and lists it in the run's table. */
feosm_status feosm_unit_cell_list(const feosm_workspace *workspace, const feosm_solver_view *view,
                                  feosm_cell *cell, feosm_run *run, feosm_error *err);

#endif
