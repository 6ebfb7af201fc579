/* What the richer mesh does to the impedances. */
#ifndef FEOSM_STUDY_ACCURACY_IMPEDANCE_H
#define FEOSM_STUDY_ACCURACY_IMPEDANCE_H

#include "study/accuracy/comparison.h"
#include "study/results/result_table.h"

/* Lists those of the richer mesh, if the run has any. `solver` holds the steady state that they are
 * about, and `richer` has been solved from it. Collective. */
feosm_status feosm_impedance_compare(const feosm_comparison *c, feosm_richer *richer,
                                     feosm_solver *solver, feosm_result_table *table,
                                     feosm_error *err);

#endif
