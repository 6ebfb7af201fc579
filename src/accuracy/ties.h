/* The nodes of a thin quadratic cell that are tied across it: those that would meet if it were
 * pressed flat. */
#ifndef FEOSM_ACCURACY_TIES_H
#define FEOSM_ACCURACY_TIES_H

#include "fem/kernel.h"
#include "mesh/mesh.h"

/* Names a cell's shape, and which of its corners would meet. It is 0 unless the cell is thin. */
typedef uint32_t feosm_flattening;

feosm_flattening feosm_cell_flattening(const feosm_mesh *mesh, feosm_index cell);

/* The square of the greatest distance between its corners, over that of the least. */
double feosm_cell_elongation(const feosm_mesh *mesh, feosm_index cell);

/* Whether a sample of the cells has enough that are very thin. */
bool feosm_mesh_has_thin_cells(const feosm_mesh *mesh);

typedef struct {
    feosm_flattening flattening;
    int count;
    uint8_t nodes[FEOSM_MAX_PAIRS][2];           /* the first is the greater */
    uint64_t pairs[(FEOSM_MAX_PAIRS + 63) / 64]; /* a bit for each, by feosm_pair_index */
} feosm_ties;

void feosm_ties_list(feosm_flattening flattening, feosm_ties *ties);

/* A mesh has few flattenings, so their ties are kept. Starts as all zero. */
typedef struct {
    feosm_ties kept[64];
} feosm_tie_cache;

static inline const feosm_ties *feosm_ties_of(feosm_tie_cache *cache, feosm_flattening flattening)
{
    feosm_ties *ties = &cache->kept[flattening * UINT32_C(2654435761) >> 26];
    if (ties->flattening != flattening) feosm_ties_list(flattening, ties);
    return ties;
}

#endif
