/* Extends a velocity from the skeleton of a mesh to all its nodes, as a harmonic function. Any
 * extension describes the same change of shape, but a smooth one adds no error of its own. */
#ifndef FEOSM_STUDY_SENSITIVITY_EXTENSION_H
#define FEOSM_STUDY_SENSITIVITY_EXTENSION_H

#include "mesh/mesh.h"

/* What the pieces at a node ask of its velocity v, in the least squares: across v = rate. */
typedef struct {
    feosm_index node;
    double across[3][3], rate[3];
} feosm_node_motion;

/* Fills velocity[3 * n_nodes], which comes as zero. Nodes slide in the directions that their motion
 * leaves free. Overwrites the motions. */
feosm_status feosm_velocity_extend(const feosm_mesh *mesh, feosm_node_motion *motions,
                                   feosm_index count, double *velocity, feosm_error *err);

#endif
