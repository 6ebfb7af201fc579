/* The regions and boundaries that an impedance heats and senses. */
#ifndef FEOSM_STUDY_IMPEDANCE_PARTS_H
#define FEOSM_STUDY_IMPEDANCE_PARTS_H

#include "fem/operator.h"

/* Fails unless each heated name is a region, or a boundary that can take heat. */
feosm_status feosm_heated_check(const feosm_model *model, const feosm_setup *setup,
                                feosm_error *err);

/* The share of each unknown in 1 W spread evenly over a part, which is also its weight in the
 * part's mean temperature; 0 where T is fixed. There are dofs.count for each heated name in turn.
 * NULL on failure. The caller frees them. Collective. */
double *feosm_heated_weights(const feosm_operator *op, feosm_error *err);

#endif
