/* Arrays with a value for each voxel of a slab, and the conductances between those voxels.
 *
 * A layer of ghosts surrounds the slab. They copy the voxels across a periodic edge and those of
 * other ranks. Elsewhere they stay 0, which is what a plate needs. */
#ifndef FEOSM_VOXEL_LATTICE_H
#define FEOSM_VOXEL_LATTICE_H

#include "voxel/slab.h"

/* Threads take tiles of whole rows: this many layers, and a multiple of this many rows. */
enum { FEOSM_TILE = 4, FEOSM_ROW_SUMS = 6 };

typedef struct {
    feosm_slab slab;
    int size[3];         /* of the slab */
    ptrdiff_t stride[3]; /* that of axis 1 is 0 in 2D */
    size_t length;       /* of an array */
    float *g[3];         /* g[a][i] joins i to i - stride[a] */

    int tile_rows, tiles_across, n_tiles;
    double *tile_sums;
} feosm_lattice;

/* With all conductances 0. Release it after a failure too. */
feosm_status feosm_lattice_init(feosm_lattice *lattice, const feosm_slab *slab, feosm_error *err);
void feosm_lattice_release(feosm_lattice *lattice);

/* z counts in the slab. */
static inline ptrdiff_t feosm_lattice_at(const feosm_lattice *lattice, int x, int y, int z)
{
    return x + 1 + (y + 1) * lattice->stride[1] + (z + 1) * lattice->stride[2];
}

/* Brings the ghosts of an array up to date. Collective. */
feosm_status feosm_lattice_refresh(const feosm_lattice *lattice, void *array, size_t item_size,
                                   feosm_error *err);

typedef struct {
    const feosm_lattice *lattice;
    int y, z;     /* z counts in the slab */
    ptrdiff_t at; /* of its first voxel */
    double *sums; /* [FEOSM_ROW_SUMS] to add to */
} feosm_voxel_row;

typedef void feosm_row_work(const feosm_voxel_row *row, const void *context);

/* Works on every row, with threads. */
void feosm_lattice_run(const feosm_lattice *lattice, feosm_row_work *work, const void *context);

/* What the last work added up, over all ranks and in a fixed order. Collective. */
feosm_status feosm_lattice_sum(const feosm_lattice *lattice, double sums[FEOSM_ROW_SUMS],
                               feosm_error *err);

#endif
