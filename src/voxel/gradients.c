#include "voxel/gradients.h"

#include "base/machine.h"
#include "voxel/stencil.h"

feosm_status feosm_gradients_init(feosm_gradients *cg, const feosm_lattice *lattice,
                                  const double coupling[3], const feosm_options *options,
                                  feosm_error *err)
{
    *cg = (feosm_gradients){.lattice = lattice};
    /* The cycle comes first, since making it takes more memory than it keeps. */
    if (feosm_cycle_create(lattice, coupling, options, &cg->cycle, err)) return err->status;
    cg->T = FEOSM_NEW(double, lattice->length, err);
    cg->residual = FEOSM_NEW(double, lattice->length, err);
    cg->correction = FEOSM_NEW(float, lattice->length, err);
    cg->direction = FEOSM_NEW(float, lattice->length, err);
    return err->status;
}

void feosm_gradients_release(feosm_gradients *cg)
{
    feosm_cycle_destroy(cg->cycle);
    feosm_free(cg->T);
    feosm_free(cg->residual);
    feosm_free(cg->correction);
    feosm_free(cg->direction);
    *cg = (feosm_gradients){0};
}

/* With the correction z, the last direction p, the residual r and the matrix A. */
enum { Z_A_Z, P_A_Z, Z_R, P_R };

typedef struct {
    const feosm_gradients *cg;
    double factor;
} pass;

FEOSM_VECTORISED
static void dot_row(const feosm_voxel_row *row, const void *context)
{
    const feosm_gradients *cg = context;
    const feosm_stencil s = feosm_stencil_at(row->lattice, row->at);
    const float *z = cg->correction + row->at, *p = cg->direction + row->at;
    const double *r = cg->residual + row->at;
    const int n = row->lattice->size[0];
    double zAz = 0, pAz = 0, zr = 0, pr = 0;
#pragma omp simd reduction(+ : zAz, pAz, zr, pr)
    for (int i = 0; i < n; i++) {
        double inflow = feosm_stencil_exact_inflow(s, z, i);
        zAz -= z[i] * inflow;
        pAz -= p[i] * inflow;
        zr += z[i] * r[i];
        pr += p[i] * r[i];
    }
    row->sums[Z_A_Z] += zAz;
    row->sums[P_A_Z] += pAz;
    row->sums[Z_R] += zr;
    row->sums[P_R] += pr;
}

FEOSM_VECTORISED
static void turn_row(const feosm_voxel_row *row, const void *context)
{
    const pass *turn = context;
    const float *z = turn->cg->correction + row->at, keep = (float)turn->factor;
    float *p = turn->cg->direction + row->at;
    const int n = row->lattice->size[0];
#pragma omp simd
    for (int i = 0; i < n; i++)
        p[i] = z[i] + keep * p[i];
}

FEOSM_VECTORISED
static void advance_row(const feosm_voxel_row *row, const void *context)
{
    const pass *advance = context;
    const feosm_stencil s = feosm_stencil_at(row->lattice, row->at);
    const float *p = advance->cg->direction + row->at;
    double *T = advance->cg->T + row->at, *r = advance->cg->residual + row->at;
    const double length = advance->factor;
    const int n = row->lattice->size[0];
#pragma omp simd
    for (int i = 0; i < n; i++) {
        T[i] += length * p[i];
        r[i] += length * feosm_stencil_exact_inflow(s, p, i);
    }
}

feosm_status feosm_gradients_step(feosm_gradients *cg, double *gain, feosm_error *err)
{
    const feosm_lattice *lattice = cg->lattice;
    double dots[FEOSM_ROW_SUMS];
    *gain = 0;
    if (feosm_cycle_apply(cg->cycle, cg->residual, cg->correction, err)) return err->status;
    feosm_lattice_run(lattice, dot_row, cg);
    if (feosm_lattice_sum(lattice, dots, err)) return err->status;

    /* The new direction is z + keep p, conjugate to p. */
    double keep = cg->direction_energy > 0 ? -dots[P_A_Z] / cg->direction_energy : 0;
    if (dots[Z_A_Z] + keep * dots[P_A_Z] <= 0) keep = 0;
    cg->direction_energy = dots[Z_A_Z] + keep * dots[P_A_Z];
    if (cg->direction_energy <= 0) return FEOSM_OK; /* nothing is left over */
    double slope = dots[Z_R] + keep * dots[P_R], length = slope / cg->direction_energy;
    *gain = length * slope;

    feosm_lattice_run(lattice, turn_row, &(pass){cg, keep});
    if (!feosm_lattice_refresh(lattice, cg->direction, sizeof *cg->direction, err))
        feosm_lattice_run(lattice, advance_row, &(pass){cg, length});
    return err->status;
}
