/* Corrects a unit cell's response along each axis on the richer mesh. */
#ifndef FEOSM_STUDY_ACCURACY_UNIT_CELL_H
#define FEOSM_STUDY_ACCURACY_UNIT_CELL_H

#include "study/accuracy/comparison.h"

/* Lists the richer tensor in c->finer, and shows the sum of the responses in `view`. Collective. */
feosm_status feosm_unit_cell_compare(feosm_comparison *c, feosm_solver_view *view,
                                     feosm_error *err);

#endif
