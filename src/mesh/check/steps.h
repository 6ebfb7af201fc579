/* The steps of feosm_mesh_check. Each takes all the outer facets of a mesh.
 *
 * No two cells overlap if every two neighbours lie on opposite sides of their facet, the outer
 * facets do not cross, and no shell of them lies within other cells. */
#ifndef FEOSM_MESH_CHECK_STEPS_H
#define FEOSM_MESH_CHECK_STEPS_H

#include "mesh/search/faces.h"

typedef struct {
    bool found;
    feosm_index cell[2];
    double x[3], depth; /* the overlap is at least so deep there */
} feosm_overlap;

/* Finds two neighbours that lie on the same side of their facet. */
feosm_status feosm_find_fold(const feosm_faces *outside, feosm_overlap *overlap, feosm_error *err);

/* Finds bodies that reach into each other, or one that reaches into itself. */
feosm_status feosm_find_penetration(const feosm_faces *outside, const uint8_t *crowded,
                                    feosm_overlap *overlap, feosm_error *err);

/* A cell that a face lies against without sharing its nodes; -1 if there is none. */
feosm_index feosm_find_unjoined(const feosm_faces *outside, const feosm_face *face,
                                const uint8_t *coupled);

#endif
