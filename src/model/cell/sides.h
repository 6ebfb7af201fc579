/* The sides of a mesh that is a box. */
#ifndef FEOSM_MODEL_CELL_SIDES_H
#define FEOSM_MODEL_CELL_SIDES_H

#include "model/model.h"

/* A node is on a side within this fraction of the box's length: files often keep six digits. */
#define FEOSM_ON_SIDE 1e-5

typedef struct {
    feosm_surface at[3][2]; /* by axis: at its low end and at its high end, by rising label */
    double measure[3][2];
} feosm_box_sides;

/* The sides that a node lies on: bit 2 * axis for the low end, and the next for the high end. */
unsigned feosm_box_sides_at(const feosm_mesh *mesh, feosm_index node);

/* Fails unless the mesh is a box along the axes, but for holes that opposite sides have alike. A
 * derived mesh is not checked again. Release the sides whatever the status. */
feosm_status feosm_box_sides_find(const feosm_model *model, const feosm_setup *setup, bool derived,
                                  feosm_box_sides *sides, feosm_error *err);
void feosm_box_sides_release(feosm_box_sides *sides);

/* Fails unless the two sides of an axis are covered by a measure that they have in common. */
feosm_status feosm_box_sides_check(const feosm_box_sides *sides, const feosm_model *model,
                                   const feosm_setup *setup, int axis, double common,
                                   feosm_error *err);

#endif
