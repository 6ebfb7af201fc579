/* Finds the mesh's groups by the names that a case gives them. */
#ifndef FEOSM_MODEL_GROUPS_H
#define FEOSM_MODEL_GROUPS_H

#include "model/model.h"

typedef struct {
    char text[256];
} feosm_group_name;

/* The group's name, or its number if it has none. */
feosm_group_name feosm_group_name_of(const feosm_group *group);

/* Whether a name can be the number of a group. */
bool feosm_group_number(const char *name, int *tag);

/* Finds a group by name, else by number; NULL if there is none. It scans all groups. */
const feosm_group *feosm_group_find(const feosm_mesh *mesh, int dimension, const char *name);

/* The groups that a wrong name may have meant, as feosm_name_hint words it. */
typedef struct {
    char text[1024];
} feosm_group_hint;
feosm_group_hint feosm_group_hint_of(const feosm_mesh *mesh, int dimension, const char *wrong,
                                     feosm_error *err);

/* Adds an empty group that the case has chosen, which moves the others. Those that had its name
 * become "NAME #NUMBER". NULL on failure. */
feosm_group *feosm_group_add(feosm_mesh *mesh, int dimension, const char *name, feosm_error *err);

/* As feosm_group_find, but a missing or empty group is an error about a `role` such as "boundary".
 */
const feosm_group *feosm_group_require(const feosm_mesh *mesh, int dimension,
                                       const feosm_reference *reference, const char *role,
                                       feosm_error *err);

/* A set of facets: one byte for each cell, with a bit for each of its sides. */
static inline bool feosm_sides_hold(const uint8_t *sides, const feosm_facet *facet)
{
    return sides[facet->cell[0]] >> facet->side[0] & 1;
}
void feosm_sides_add(uint8_t *sides, const feosm_surface *surface);
bool feosm_sides_meet(const uint8_t *sides, const feosm_surface *surface);

#endif
