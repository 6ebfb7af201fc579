/* What a meshed cell is made of. */
#ifndef FEOSM_STUDY_UNIT_CELL_PHASES_H
#define FEOSM_STUDY_UNIT_CELL_PHASES_H

#include "solve/solver.h"
#include "study/homogenization/cell.h"

/* Fills in all of a cell but its axes and its conductivity, from a solver that holds a solution.
 * The cell's arrays lie in the one that is returned, which the caller frees. */
double *feosm_phases_measure(const feosm_solver_view *view, feosm_cell *cell, feosm_error *err);

#endif
