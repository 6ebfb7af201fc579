#include "voxel/lattice.h"

#include "base/machine.h"

#include <string.h>

/* A tile's share of one layer. Three of them, in all arrays, stay in a core's own cache. */
enum { TILE_VOXELS = 4096 };

feosm_status feosm_lattice_init(feosm_lattice *lattice, const feosm_slab *slab, feosm_error *err)
{
    const int *n = slab->extent.size;
    ptrdiff_t row = n[0] + 2, layer = slab->extent.dimension == 2 ? row : row * (n[1] + 2);
    *lattice = (feosm_lattice){.slab = *slab,
                               .size = {n[0], n[1], slab->count},
                               .stride = {1, slab->extent.dimension == 2 ? 0 : row, layer},
                               .length = (size_t)layer * (size_t)(slab->count + 2),
                               .tile_rows = FEOSM_TILE * (1 + TILE_VOXELS / FEOSM_TILE / n[0])};
    lattice->tiles_across = (n[1] + lattice->tile_rows - 1) / lattice->tile_rows;
    lattice->n_tiles = lattice->tiles_across * ((slab->count + FEOSM_TILE - 1) / FEOSM_TILE);
    lattice->tile_sums = FEOSM_NEW(double, (size_t)lattice->n_tiles *FEOSM_ROW_SUMS, err);
    for (int a = 0; a < 3; a++)
        lattice->g[a] = FEOSM_NEW(float, lattice->length, err);
    return err->status;
}

void feosm_lattice_release(feosm_lattice *lattice)
{
    for (int a = 0; a < 3; a++)
        feosm_free(lattice->g[a]);
    feosm_free(lattice->tile_sums);
    *lattice = (feosm_lattice){0};
}

static bool is_worth_threads(const feosm_lattice *lattice)
{
    return lattice->length > 2 * (size_t)FEOSM_PARALLEL_WORK;
}

/* Around `count` items of `size` bytes. */
static inline void wrap(char *first, int count, size_t size)
{
    memcpy(first - size, first + (size_t)(count - 1) * size, size);
    memcpy(first + (size_t)count * size, first, size);
}

static void wrap_layer(const feosm_lattice *lattice, char *array, size_t size, int z)
{
    for (int y = 0; y < lattice->size[1]; y++) {
        char *row = array + (size_t)feosm_lattice_at(lattice, 0, y, z) * size;
        if (size == sizeof(float)) /* a known size spares two calls */
            wrap(row, lattice->size[0], sizeof(float));
        else
            wrap(row, lattice->size[0], size);
    }
    wrap(array + (size_t)feosm_lattice_at(lattice, -1, 0, z) * size, lattice->size[1],
         (size_t)lattice->stride[1] * size);
}

feosm_status feosm_lattice_refresh(const feosm_lattice *lattice, void *array, size_t item_size,
                                   feosm_error *err)
{
    const feosm_slab *slab = &lattice->slab;
    size_t layer = (size_t)lattice->stride[2] * item_size;
    char *first = (char *)array + layer, *end = first + (size_t)slab->count * layer;
    if (slab->periodic) {
#pragma omp parallel for if (lattice->size[1] * lattice->size[2] > FEOSM_PARALLEL_WORK / 4)
        for (int z = 0; z < slab->count; z++)
            wrap_layer(lattice, array, item_size, z);
        if (!slab->ranks) wrap(first, slab->count, layer);
    }
    const size_t sizes[2] = {layer, layer};
    return feosm_ranks_swap(slab->ranks, slab->sides, (const void *[]){first, end - layer}, sizes,
                            (void *[]){array, end}, sizes, err);
}

static void run_tile(const feosm_lattice *lattice, int tile, feosm_row_work *work,
                     const void *context)
{
    int y0 = tile % lattice->tiles_across * lattice->tile_rows;
    int z0 = tile / lattice->tiles_across * FEOSM_TILE;
    double sums[FEOSM_ROW_SUMS] = {0};
    for (int z = z0; z < z0 + FEOSM_TILE && z < lattice->size[2]; z++)
        for (int y = y0; y < y0 + lattice->tile_rows && y < lattice->size[1]; y++)
            work(&(feosm_voxel_row){lattice, y, z, feosm_lattice_at(lattice, 0, y, z), sums},
                 context);
    memcpy(lattice->tile_sums + (size_t)tile * FEOSM_ROW_SUMS, sums, sizeof sums);
}

void feosm_lattice_run(const feosm_lattice *lattice, feosm_row_work *work, const void *context)
{
#pragma omp parallel for schedule(guided) if (is_worth_threads(lattice))
    for (int tile = 0; tile < lattice->n_tiles; tile++)
        run_tile(lattice, tile, work, context);
}

feosm_status feosm_lattice_sum(const feosm_lattice *lattice, double sums[FEOSM_ROW_SUMS],
                               feosm_error *err)
{
    memset(sums, 0, FEOSM_ROW_SUMS * sizeof *sums);
    for (size_t k = 0; k < (size_t)lattice->n_tiles * FEOSM_ROW_SUMS; k++)
        sums[k % FEOSM_ROW_SUMS] += lattice->tile_sums[k];
    return feosm_ranks_sum(lattice->slab.ranks, sums, FEOSM_ROW_SUMS, err);
}
