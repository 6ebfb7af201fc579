/* The effective conductivity of a meshed unit cell. */
#ifndef FEOSM_STUDY_UNIT_CELL_UNIT_CELL_H
#define FEOSM_STUDY_UNIT_CELL_UNIT_CELL_H

#include "study/workspace.h"

/* Puts the tensor in the run's table, and the responses in the workspace. Leaves the sum of these
 * in its solver: a field that is rough wherever one of them is. The run gets no snapshot.
 * Collective. */
feosm_status feosm_unit_cell_solve(feosm_workspace *workspace, feosm_run *run, feosm_error *err);

#endif
