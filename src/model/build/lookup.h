/* Finds groups and their facets at a cost that does not grow with the count of other groups. */
#ifndef FEOSM_MODEL_BUILD_LOOKUP_H
#define FEOSM_MODEL_BUILD_LOOKUP_H

#include "model/model.h"

/* Facets by label: those of label i are at items[start[i]] to before items[start[i + 1]]. */
typedef struct {
    feosm_index *start, *items;
} feosm_by_label;

typedef struct {
    const feosm_mesh *mesh;
    const feosm_group **by_name; /* by dimension, then by name without regard to case */
    feosm_by_label faces;
    feosm_surface joints; /* listed when first needed */
    feosm_by_label joints_by_label;
} feosm_lookup;

/* Release the lookup whatever the status. */
feosm_status feosm_lookup_create(const feosm_mesh *mesh, feosm_lookup *lookup, feosm_error *err);
void feosm_lookup_release(feosm_lookup *lookup);

/* By name, else by number; NULL if there is none. */
const feosm_group *feosm_lookup_find(const feosm_lookup *lookup, int dimension, const char *name);

/* A group of this name in any letter case; NULL if there is none. */
const feosm_group *feosm_lookup_find_any_case(const feosm_lookup *lookup, int dimension,
                                              const char *name);

/* As feosm_group_require. */
const feosm_group *feosm_lookup_require(const feosm_lookup *lookup, int dimension,
                                        const feosm_reference *reference, const char *role,
                                        feosm_error *err);

/* The facets of a group of faces. The caller frees them. */
feosm_status feosm_lookup_faces(const feosm_lookup *lookup, const feosm_group *group,
                                feosm_surface *surface, feosm_error *err);

/* Facets between cells of different labels, among them all that two groups of cells share. The
 * caller frees them. */
feosm_status feosm_lookup_joints(feosm_lookup *lookup, const feosm_group *const groups[2],
                                 feosm_surface *surface, feosm_error *err);

#endif
