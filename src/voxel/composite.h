/* An image with the properties of its materials, and the conductances of its faces.
 *
 * A face conducts through half of each voxel and through the contact between them. Its conductance
 * is per volume of a voxel, in W/(m3 K): k/h^2 inside a material. */
#ifndef FEOSM_VOXEL_COMPOSITE_H
#define FEOSM_VOXEL_COMPOSITE_H

#include "voxel/staircase.h"

/* Borrows all that it points to. Axes are those of the layers: see image/image.h. */
typedef struct {
    const feosm_labels *labels;
    const feosm_staircase *staircase; /* NULL if the staircase is the real surface */
    double voxel[3];                  /* m */
    int n_materials;
    const double *conductivity[3]; /* by axis and material, W/(m K); 0 in a void */
    const double *resistance;      /* by pair of materials, m2 K/W; symmetric; may be infinite */
} feosm_composite;

/* Goes through a row of faces in order. */
typedef struct {
    feosm_face_row row;
    const feosm_composite *composite;
    const double *conductivity;
    const float *shares;
    double length, per_area; /* of a voxel along the axis; one over its square */
} feosm_face_walk;

static inline feosm_face_walk feosm_face_walk_begin(const feosm_composite *c, int axis, int y,
                                                    int z)
{
    feosm_face_row row = feosm_face_row_at(c->labels, axis, y, z);
    double h = c->voxel[axis];
    return (feosm_face_walk){row,
                             c,
                             c->conductivity[axis],
                             c->staircase ? feosm_staircase_shares(c->staircase, &row) : NULL,
                             h,
                             1 / (h * h)};
}

/* Call it for each x in turn. At an edge that is not periodic it gives that to the mirror image. */
static inline double feosm_face_conductance(feosm_face_walk *walk, int x)
{
    int below = walk->row.below[x], above = walk->row.above[x];
    double k1 = walk->conductivity[below], k2 = walk->conductivity[above], h = walk->length;
    if (below == above) return k1 * walk->per_area;
    double share = walk->shares ? *walk->shares++ : 1;
    double Rc = walk->composite->resistance[below * walk->composite->n_materials + above];
    return k1 > 0 && k2 > 0 ? 1 / (h * (0.5 * h * (1 / k1 + 1 / k2) + Rc / share)) : 0;
}

/* Sums over the faces between materials, for each volume of the cell. */
typedef struct {
    double *areas; /* by pair of materials, the lower one first, in 1/m; zeroed by the caller */
    double in_series[3]; /* what the contacts add to the resistivity along each axis, m K/W */
} feosm_joints;

/* Collective. */
feosm_status feosm_composite_joints(const feosm_composite *composite, feosm_joints *joints,
                                    feosm_error *err);

#endif
