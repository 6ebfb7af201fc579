/* Chooses how often to bisect each cell, so that the errors fall as far as is asked at the least
 * cost. */
#ifndef FEOSM_ACCURACY_MARKING_H
#define FEOSM_ACCURACY_MARKING_H

#include "accuracy/error_map.h"

typedef struct {
    double flows, temperatures; /* their largest errors, over what is allowed */
    double reading;             /* what a local reading may be off by, K */
    double effort;              /* 1 to aim at those; less to get fewer cells */
} feosm_refinement_goal;

/* Fills by_cell and by_node, as feosm_mesh_bisect takes them. Returns whether any is not 0. */
bool feosm_marking_choose(const feosm_mesh *mesh, const feosm_error_map *map,
                          feosm_refinement_goal goal, uint8_t *by_cell, uint8_t *by_node);

#endif
