/* Where the error of a solution is made, as its difference from a richer solution shows. */
#ifndef FEOSM_ACCURACY_ERROR_MAP_H
#define FEOSM_ACCURACY_ERROR_MAP_H

#include "accuracy/transfer.h"
#include "base/vector.h"
#include "fem/operator.h"

typedef enum { FEOSM_BOUNDED, FEOSM_COLD_POINT, FEOSM_HOT_POINT, FEOSM_CLASH } feosm_unbounded;

/* The surplus is that part of the difference which the coarse space cannot hold. */
typedef struct {
    /* By coarse cell. */
    double *surplus;   /* the largest, K */
    double *energy;    /* of the surplus, W K */
    double *roughness; /* the same as if all conductivities were 1, K2 m^(dimension - 2) */
    double *reading;   /* what a probe or an extreme read there may be off by locally, K; else 0 */

    /* By coarse node: the share of the energy there that is left after halving the cells. It is
     * about 1/4 where T is smooth, and 4^-a where T goes as r^a. */
    double *persistence;
    /* By coarse node: the energy around it has no limit, as at a point source or where two fixed
     * temperatures meet. Its cells count in none of the sums. */
    uint8_t *unbounded; /* feosm_unbounded */

    double shortfall; /* the whole error over that part of it which the richer solution finds */
    double mean;      /* of the difference without its sign, K */
    double total_energy;
} feosm_error_map;

/* A solution and a richer one. */
typedef struct {
    const feosm_transfer *transfer;
    const feosm_solution *coarse, *fine; /* `coarse` may be NULL, and the map then tells less */
    feosm_operator *op;                  /* of the richer one */
    const feosm_flows *flows;            /* of that */
} feosm_solution_pair;

/* At this persistence or more, refinement gains next to nothing. */
#define FEOSM_DIVERGENT 0.9
/* From this one on, a node is taken for a singular point: a corner of 240 degrees has 0.35. */
#define FEOSM_SINGULAR 0.36

/* Leaves `reading`, `unbounded` and the sums at 0. Release the map whatever the status. Collective.
 */
feosm_status feosm_error_map_create(const feosm_solution_pair *pair, feosm_error_map *map,
                                    feosm_error *err);
void feosm_error_map_release(feosm_error_map *map);
/* Finds the shortfall and the total energy. */
void feosm_error_map_sum(feosm_error_map *map, const feosm_mesh *mesh);

/* Makes `sum`, which starts as all zero, a map of several moments: adds the energies of a later one
 * with a weight, and takes its nodes. `later` is left to be released. */
void feosm_error_map_merge(feosm_error_map *sum, feosm_error_map *later, const feosm_mesh *mesh,
                           double weight);

/* A quick measure of a cell: from its first corner to the next but one. */
static inline double feosm_cell_width(const feosm_mesh *mesh, feosm_index cell)
{
    feosm_index first = mesh->cells.start[cell];
    int other = feosm_shapes[mesh->cells.shape[cell]].n_corners > 2 ? 2 : 1;
    return feosm_distance(feosm_corner_position(mesh, first),
                          feosm_corner_position(mesh, first + other));
}

/* The node of a cell's most persistent corner. */
feosm_index feosm_error_map_corner(const feosm_error_map *map, const feosm_mesh *mesh,
                                   feosm_index cell);

#endif
