/* Finds the mesh's groups by the names that a case gives them. */
#ifndef FEOSM_MODEL_GROUPS_H
#define FEOSM_MODEL_GROUPS_H

#include "model/model.h"

typedef struct {
    char text[256];
} feosm_group_name;

/* The group's name, or its number if it has none. */
feosm_group_name feosm_group_name_of(const feosm_group *group);

/* By name, else by number; NULL if there is none. */
const feosm_group *feosm_group_find(const feosm_mesh *mesh, int dimension, const char *name);

/* As feosm_group_find, but a missing or empty group is an error about a `role` such as "boundary".
 */
const feosm_group *feosm_group_require(const feosm_mesh *mesh, int dimension,
                                       const feosm_reference *reference, const char *role,
                                       feosm_error *err);

/* The facets of a group of faces. The caller frees them. */
feosm_status feosm_group_surface(const feosm_mesh *mesh, const feosm_group *group,
                                 feosm_surface *surface, feosm_error *err);

/* A set of facets: one byte for each cell, with a bit for each of its sides. */
static inline bool feosm_sides_hold(const uint8_t *sides, const feosm_facet *facet)
{
    return sides[facet->cell[0]] >> facet->side[0] & 1;
}
void feosm_sides_add(uint8_t *sides, const feosm_surface *surface);
/* The first facet of the surface that is in the set; NULL if none. */
const feosm_facet *feosm_sides_meet(const uint8_t *sides, const feosm_surface *surface);

#endif
