/* Outer facets, prepared for searching. */
#ifndef FEOSM_MESH_SEARCH_EXTERIOR_H
#define FEOSM_MESH_SEARCH_EXTERIOR_H

#include "mesh/mesh.h"
#include "mesh/search/tree.h"

/* Unit normals are opposed when their product is below this. */
#define FEOSM_OPPOSED (-0.5)

typedef struct {
    feosm_index position; /* in the list that was given */
    feosm_index cell;
    int side, n_nodes;
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    double centre[3], normal[3]; /* outward, of length 1 */
    double size;                 /* its longest edge */
    double bulge;                /* bounds the distance to the curved surface that it stands for */
} feosm_plate;

typedef struct {
    const feosm_mesh *mesh;
    feosm_index count;
    feosm_plate *plates; /* in order of their cells */
    double slack;        /* a plate's box is widened by its bulge, and this fraction of its size */
    feosm_tree tree;
} feosm_exterior;

/* Release the exterior whatever the status. */
feosm_status feosm_exterior_create(const feosm_mesh *mesh, const feosm_facet *facets,
                                   feosm_index count, double slack, feosm_exterior *exterior,
                                   feosm_error *err);
void feosm_exterior_release(feosm_exterior *exterior);

/* How far from a plate a point may be, and yet be on the surface. */
static inline double feosm_plate_margin(const feosm_exterior *exterior, const feosm_plate *plate)
{
    return plate->bulge + exterior->slack * plate->size;
}

feosm_box feosm_plate_box(const feosm_exterior *exterior, const feosm_plate *plate);
/* Replaces a box's directions by those opposed to them. Directions of 0 give way to all. */
void feosm_box_oppose(feosm_box *box);
double feosm_plate_distance(const feosm_exterior *exterior, const feosm_plate *plate,
                            const double x[3]);

#endif
