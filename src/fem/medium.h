/* The conductivity within some cells of one region, or its derivative. A sheet's is that of its
 * whole thickness. */
#ifndef FEOSM_FEM_MEDIUM_H
#define FEOSM_FEM_MEDIUM_H

#include "fem/physics.h"

/* T = level + u at each node. The level is the same throughout a body, so that differences inside
 * it keep their digits however small they are. */
typedef struct {
    double *level, *u;
} feosm_temperature;

typedef struct {
    feosm_physics *physics;
    int region;
    const feosm_index *nodes;   /* of those cells, end to end */
    feosm_temperature T;        /* by node; all NULL if the conductivity does not read it */
    const feosm_change *change; /* whose T is by node; NULL unless the derivative is meant */
} feosm_medium;

/* Whether a material conducts alike throughout, at any temperature. */
bool feosm_material_is_uniform(const feosm_material *material);

static inline const feosm_material *feosm_medium_material(const feosm_medium *medium)
{
    return medium->physics->properties[medium->region].given;
}

/* At a place, where the temperature is T and changes by dT. */
void feosm_medium_tensor(const feosm_medium *medium, const double x[3], double T, double dT,
                         double tensor[3][3]);
/* The same at several, with dT by point; it may move their T within reach. Fills K[i][j][point] for
 * j <= i, or only K[0][0] for a material without a tensor_size. */
void feosm_medium_tensors(const feosm_medium *medium, feosm_points *at, const double *dT,
                          double (*K)[3][FEOSM_BATCH]);

#endif
