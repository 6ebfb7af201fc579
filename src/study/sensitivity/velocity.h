/* How the nodes of a mesh move with a parameter of its geometry.
 *
 * Gmsh meshes the geometry at two nearby values, but those meshes only tell where its surfaces are.
 * The run's own nodes then follow these, so that no cell is added or lost. */
#ifndef FEOSM_STUDY_SENSITIVITY_VELOCITY_H
#define FEOSM_STUDY_SENSITIVITY_VELOCITY_H

#include "study/sensitivity/nudge.h"

/* Sets nudge->velocity, which the caller frees. Collective. */
feosm_status feosm_velocity_find(const feosm_solved *solved, feosm_nudge *nudge, feosm_error *err);

#endif
