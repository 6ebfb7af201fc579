/* Solves a transient again in long steps, and corrects each of them on the richer mesh. The first
 * tells the error of the run's steps, and the second that of its cells. */
#ifndef FEOSM_STUDY_ACCURACY_TRANSIENT_H
#define FEOSM_STUDY_ACCURACY_TRANSIENT_H

#include "study/accuracy/comparison.h"

/* Collective. */
feosm_status feosm_transient_compare(feosm_comparison *c, feosm_error *err);

#endif
