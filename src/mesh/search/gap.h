/* Two faces with a real gap between them.
 *
 * Each is moved out along its normals to the surface midway between them. There they lie on each
 * other, however they curve, and are paired as faces that touch. */
#ifndef FEOSM_MESH_SEARCH_GAP_H
#define FEOSM_MESH_SEARCH_GAP_H

#include "mesh/search/facing.h"

/* A gap that exceeds the reach by no more than this factor anywhere is meant to be within it. */
#define FEOSM_NEARLY_IN_REACH 1.02

typedef struct {
    const feosm_mesh *mesh;
    const feosm_mesh *curved; /* the same cells on the true surfaces, where widths are measured */
    const feosm_facet *facets[2];
    feosm_index count[2];
    double reach; /* the faces are paired where the gap is no wider */

    /* From feosm_gap_open. */
    double (*middle[2])[3]; /* [feosm_mesh_side_width] by facet: where its nodes have moved */
    double spread;          /* by which the distances that they moved differ */
} feosm_gap;

/* Finds the mid-surface. Release the gap whatever the status. */
feosm_status feosm_gap_open(feosm_gap *gap, feosm_error *err);
void feosm_gap_release(feosm_gap *gap);

/* As feosm_facing_find, from face `first` to the other. facing->found.reach is the widest gap seen,
 * within reach or not. `xyz` is a copy of the mesh's, and is left so. */
feosm_status feosm_gap_pair(const feosm_gap *gap, int first, double *xyz, feosm_facing *facing,
                            feosm_error *err);

/* A facet of a face, as it lies on the mid-surface. */
void feosm_gap_middle(const feosm_gap *gap, int face, feosm_index facet, feosm_element *element);

/* A facet on the true surface. */
typedef struct {
    feosm_element element;
    double outward[3]; /* the normal between its corners */
} feosm_wall;

void feosm_gap_wall(const feosm_gap *gap, int face, feosm_index facet, feosm_wall *wall);

/* The width of the gap near these reference coordinates of two walls; negative if they are back to
 * back. */
double feosm_gap_width(const feosm_wall walls[2], const double xi[2], const double opposite[2]);

#endif
