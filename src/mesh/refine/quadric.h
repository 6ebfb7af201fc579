/* The quadric that the nodes around a facet trace. Circles, spheres, cylinders and cones are found
 * exactly, and any other smooth surface to third order or better. */
#ifndef FEOSM_MESH_REFINE_QUADRIC_H
#define FEOSM_MESH_REFINE_QUADRIC_H

#include "mesh/refine/surfaces.h"

enum { FEOSM_QUADRIC_TERMS = 9 };

/* The surface z = sum of c_i term_i(x, y, z), in a frame whose z is the facet's normal. */
typedef struct {
    double origin[3], axes[3][3], size; /* the unit of x, y and z */
    double c[FEOSM_QUADRIC_TERMS];
    bool curved;   /* else it is the facet's plane */
    double misfit; /* as in feosm_surface_facet */
} feosm_quadric;

/* One for each facet, which the caller frees. NULL on failure. */
feosm_quadric *feosm_quadrics_fit(const feosm_surfaces *surfaces, feosm_error *err);

/* Roughly the height of x above the surface, in m. */
double feosm_quadric_level(const feosm_quadric *quadric, const double x[3], double gradient[3]);

#endif
