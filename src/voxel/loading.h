/* A cell under a mean gradient along one axis, and the sums over its faces.
 *
 * Temperatures count in steps: the gradient adds 1 from each voxel to the next along its axis, and
 * the unknown is what is left, which is periodic or else 0 on the plates. */
#ifndef FEOSM_VOXEL_LOADING_H
#define FEOSM_VOXEL_LOADING_H

#include "voxel/composite.h"
#include "voxel/lattice.h"

/* A face that conducts less than this share of the best one is solved as if it insulated. Beyond
 * it, rounding to single precision would swamp the steps. */
#define FEOSM_NEGLIGIBLE 5e-13

typedef struct {
    const feosm_composite *composite;
    const feosm_lattice *lattice;
    int axis;
    double unit; /* the conductance that the lattice holds as 1 */
} feosm_loading;

/* Fills in the lattice's conductances. Those of a periodic cell serve for all axes. */
void feosm_loading_connect(const feosm_loading *loading);

/* Sets T to 0 and `heat` to its residual, and gives its energy. Collective. */
feosm_status feosm_loading_start(const feosm_loading *loading, double *T, double *heat,
                                 double *energy, feosm_error *err);

/* Energies are sums of g times the square of the difference, and flows of g times the difference
 * times its length in voxels, in the lattice's unit but from conductances in double precision. */
typedef struct {
    double energy, neglected; /* of the faces in the lattice; of the negligible ones */
    double flow[3];
    double mean; /* of T over the voxels that conduct */
} feosm_loading_sums;

/* Brings the ghosts of T up to date. Collective. */
feosm_status feosm_loading_measure(const feosm_loading *loading, double *T,
                                   feosm_loading_sums *sums, feosm_error *err);

/* Adds the flow along `axis` through the voxels [from, to) of a row, each the mean of its two
 * faces' and times `scale`, to every third item of `flows`. z counts in the slab. */
void feosm_loading_add_flows(const feosm_loading *loading, const double *T, int axis, int y, int z,
                             int from, int to, double scale, float *flows);

#endif
