/* Links the opposite sides of a periodic cell. */
#ifndef FEOSM_MODEL_CELL_PERIODIC_H
#define FEOSM_MODEL_CELL_PERIODIC_H

#include "model/build/steps.h"

/* Each new link belongs to the contact `between` its two sides, or else to the periodic one. */
feosm_status feosm_model_link_periodic(feosm_model_builder *b);

#endif
