/* The heat that the six neighbours bring to a voxel. It is summed from differences, which keeps its
 * digits where a good conductor is nearly isothermal. */
#ifndef FEOSM_VOXEL_STENCIL_H
#define FEOSM_VOXEL_STENCIL_H

#include "base/machine.h"
#include "voxel/lattice.h"

/* Positions count from one voxel, such as the first of a row. */
typedef struct {
    const float *gx, *gy, *gz;
    ptrdiff_t sy, sz;
} feosm_stencil;

FEOSM_KERNEL feosm_stencil feosm_stencil_at(const feosm_lattice *lattice, ptrdiff_t at)
{
    return (feosm_stencil){lattice->g[0] + at, lattice->g[1] + at, lattice->g[2] + at,
                           lattice->stride[1], lattice->stride[2]};
}

FEOSM_KERNEL float feosm_stencil_diagonal(feosm_stencil s, ptrdiff_t i)
{
    return (s.gx[i] + s.gx[i + 1]) + (s.gy[i] + s.gy[i + s.sy]) + (s.gz[i] + s.gz[i + s.sz]);
}

/* T is the value of voxel i, in the precision to compute in. */
#define FEOSM_INFLOW(s, v, i, T)                                                                   \
    ((s).gx[i] * ((v)[(i)-1] - (T)) + (s).gx[(i) + 1] * ((v)[(i) + 1] - (T)) +                     \
     (s).gy[i] * ((v)[(i) - (s).sy] - (T)) + (s).gy[(i) + (s).sy] * ((v)[(i) + (s).sy] - (T)) +    \
     (s).gz[i] * ((v)[(i) - (s).sz] - (T)) + (s).gz[(i) + (s).sz] * ((v)[(i) + (s).sz] - (T)))

FEOSM_KERNEL float feosm_stencil_inflow(feosm_stencil s, const float *v, ptrdiff_t i)
{
    return FEOSM_INFLOW(s, v, i, v[i]);
}

FEOSM_KERNEL double feosm_stencil_exact_inflow(feosm_stencil s, const float *v, ptrdiff_t i)
{
    return FEOSM_INFLOW(s, v, i, (double)v[i]);
}

#endif
