/* Links a seam whose two faces are meshed alike, node by node. */
#ifndef FEOSM_MODEL_CELL_TWINS_H
#define FEOSM_MODEL_CELL_TWINS_H

#include "model/cell/seams.h"

/* The links are those that a contact would have there inside the mesh; with `perfect`, every node
 * gets one. `turned` makes the high end side 1. */
feosm_status feosm_twins_link(feosm_model *model, const feosm_seam *seam, int owner, bool turned,
                              bool perfect, feosm_error *err);

#endif
