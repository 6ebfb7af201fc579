/* Carries a stored field over to a model, whose mesh may be another. */
#ifndef FEOSM_TIME_START_TRANSFER_H
#define FEOSM_TIME_START_TRANSFER_H

#include "time/region_nodes.h"
#include "time/start/stored.h"

/* Fills T, by entry of `nodes`, for the materials that have no `initial` of their own. A node on a
 * contact takes the temperature of its own side. Fails where the field does not cover the mesh. */
feosm_status feosm_stored_transfer(const feosm_stored_field *field, const feosm_model *model,
                                   const feosm_setup *setup, const feosm_region_nodes *nodes,
                                   double *T, feosm_error *err);

#endif
