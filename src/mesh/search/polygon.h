/* Convex polygons and segments, clipped by functions that are linear on them. */
#ifndef FEOSM_MESH_SEARCH_POLYGON_H
#define FEOSM_MESH_SEARCH_POLYGON_H

#include <stdbool.h>

enum { FEOSM_MAX_VERTICES = 12, FEOSM_VERTEX_VALUES = 6 };

typedef struct {
    bool closed; /* false for a segment */
    int count;
    double vertices[FEOSM_MAX_VERTICES][FEOSM_VERTEX_VALUES]; /* coordinates, and other values */
} feosm_polygon;

/* Keeps the part where offset + weights . values >= 0. Returns whether that has an inside. */
bool feosm_polygon_clip(feosm_polygon *polygon, const double weights[FEOSM_VERTEX_VALUES],
                        double offset);

/* A polygon is a fan of triangles about vertex 0, and a segment is its own simplex. */
static inline int feosm_polygon_simplices(const feosm_polygon *polygon)
{
    return polygon->count - 1 - polygon->closed;
}

/* Corner 0, 1 or 2 of simplex i. A segment repeats its last. */
static inline const double *feosm_polygon_corner(const feosm_polygon *polygon, int i, int corner)
{
    return polygon->vertices[corner == 0 ? 0 : polygon->closed ? i + corner : 1];
}

/* The length or area of simplex i, in the first one or two values. */
double feosm_polygon_simplex_measure(const feosm_polygon *polygon, int i);

#endif
