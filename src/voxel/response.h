/* The response of an image to a mean gradient: its effective conductivity, and its fields.
 * Directions are the user's x, y and z. */
#ifndef FEOSM_VOXEL_RESPONSE_H
#define FEOSM_VOXEL_RESPONSE_H

#include "voxel/composite.h"

typedef struct feosm_voxel_solver feosm_voxel_solver;

/* What one rank needs to solve its slab, in bytes, if the materials come in particles of several
 * voxels. Noise takes more. */
double feosm_voxel_solver_bytes(const feosm_slab *slab);

/* Borrows the composite and the options. On failure *out is NULL. */
feosm_status feosm_voxel_solver_create(const feosm_composite *composite,
                                       const feosm_options *options, feosm_voxel_solver **out,
                                       feosm_error *err);
void feosm_voxel_solver_destroy(feosm_voxel_solver *solver); /* accepts NULL */

typedef struct {
    /* The iteration ends once a step changes the heat flux by less than this share, in the mean
     * square. The conductivity along the gradient is then right to about its square. */
    double tolerance;
    int max_iterations;
    /* Hears of each step's change, and may end the solve with an error. May be NULL. */
    feosm_status (*watch)(void *context, int iteration, double change, feosm_error *err);
    void *context;
} feosm_voxel_control;

typedef struct {
    double conductivity[3]; /* the mean flux in each direction over the gradient, W/(m K) */
    int iterations;
    enum {
        FEOSM_VOXEL_CONVERGED,
        FEOSM_VOXEL_UNFINISHED,
        FEOSM_VOXEL_TOO_WEAK /* heat depends on faces that are negligible beside the best */
    } ending;
    double setup_seconds; /* for the conductances and the coarse levels */
} feosm_voxel_response;

/* The conductivity is exactly 0 if no path crosses the cell. Collective. */
feosm_status feosm_voxel_solve(feosm_voxel_solver *solver, int direction,
                               const feosm_voxel_control *control, feosm_voxel_response *response,
                               feosm_error *err);

/* A bound on the share by which the conductivity of the last solve would rise if each voxel were
 * split in two along each axis. Collective. */
feosm_status feosm_voxel_bound_splitting(feosm_voxel_solver *solver, double *share,
                                         feosm_error *err);

/* The fields of the last solve, for a fall of 1 K across the cell, in `count` voxels of the slab
 * from `first` on, with x fastest. Temperatures are about 0 in the mean, and NaN in a void; fluxes
 * are in W/m2, with three components. */
void feosm_voxel_temperatures(const feosm_voxel_solver *solver, size_t first, size_t count,
                              double offset, float *T);
void feosm_voxel_fluxes(const feosm_voxel_solver *solver, size_t first, size_t count,
                        float *fluxes);
void feosm_voxel_materials(const feosm_voxel_solver *solver, size_t first, size_t count,
                           uint8_t *materials);

#endif
