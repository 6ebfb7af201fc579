/* The pieces of conduction's kernels: the flows between the nodes of one cell, and the same for a
 * group of quadratic cells, one in each lane. */
#ifndef FEOSM_FEM_CELL_FLOWS_H
#define FEOSM_FEM_CELL_FLOWS_H

#include "fem/kernel.h"
#include "fem/part.h"

#include <string.h>

/* Adds factor w_ab (potential_b - potential_a) to each node a of a cell. */
KERNEL void add_flows(int n, const feosm_index *nodes, const double *weight, double factor,
                      const double *potential, double *restrict inflow)
{
    double gain[FEOSM_MAX_NODES];
    UNROLLED (int a = 0; a < n; a++) {
        gain[a] = 0;
        UNROLLED (int b = 0; b < a; b++) {
            double flow = *weight++ * (potential[b] - potential[a]);
            gain[a] += flow;
            gain[b] -= flow;
        }
    }
    for (int a = 0; a < n; a++)
        inflow[nodes[a]] += factor * gain[a];
}

/* Cells from `first` on. Lanes past the block's end repeat its last cell. */
typedef struct {
    int count;
    feosm_index cell[LANES];
    const feosm_index *nodes[LANES];
} group;

KERNEL group group_at(const feosm_block *block, int n, feosm_index first)
{
    group g = {.count = block->count - first < LANES ? block->count - first : LANES};
    UNROLLED (int k = 0; k < LANES; k++) {
        g.cell[k] = first + (k < g.count ? k : g.count - 1);
        g.nodes[k] = block->nodes + g.cell[k] * n;
    }
    return g;
}

/* Takes each cell's mean out of its values. */
KERNEL void centre_group(int n, lanes *values, lanes *mean)
{
    *mean = values[0];
    UNROLLED (int a = 1; a < n; a++)
        *mean += values[a];
    *mean *= 1.0 / n;
    UNROLLED (int a = 0; a < n; a++)
        values[a] -= *mean;
}

/* As feosm_quadratic_gains, from the weights of all pairs. */
KERNEL void find_pair_gains(int n, const lanes *weight, const lanes *potential, lanes *gain)
{
    UNROLLED (int a = 0; a < n; a++) {
        gain[a] = (lanes){0};
        UNROLLED (int b = 0; b < a; b++) {
            const lanes flow = *weight++ * (potential[b] - potential[a]);
            gain[a] += flow;
            gain[b] -= flow;
        }
    }
}

/* As add_flows, with a factor by cell of the block, which may be NULL. */
KERNEL void add_group_flows(const feosm_block *block, int n, const group *g, const double *factor,
                            const lanes *potential, double *restrict inflow)
{
    const double *kept[LANES];
    lanes weights[FEOSM_MAX_PAIRS + LANES], gain[FEOSM_MAX_NODES], factors = 1 + (lanes){0};
    feosm_block_lanes(block, g->cell[0], kept);
    if ((n == 6 || n == 10) && block->keeps == FEOSM_KEEPS_CORNERS) {
        load_lanes(kept, 0, n == 6 ? 3 : 6, weights);
        feosm_quadratic_gains(n == 6 ? 3 : 4, weights, potential, gain);
    } else if ((n == 6 || n == 10) && block->keeps == FEOSM_KEEPS_SAMPLES) {
        load_lanes(kept, 0, n == 6 ? 9 : 24, weights);
        feosm_sampled_gains(n == 6 ? 3 : 4, weights, potential, gain);
    } else if (n > 6 && n != 10 && block->extruded) {
        feosm_extruded_gains(block->extruded, kept, potential, gain);
    } else {
        load_lanes(kept, 0, n * (n - 1) / 2, weights);
        find_pair_gains(n, weights, potential, gain);
    }
    if (factor)
        factors =
            (lanes){factor[g->cell[0]], factor[g->cell[1]], factor[g->cell[2]], factor[g->cell[3]]};
    UNROLLED (int a = 0; a < n; a++)
        gain[a] *= factors;
    for (int k = 0; k < g->count; k++)
        UNROLLED (int a = 0; a < n; a++)
            inflow[g->nodes[k][a]] += gain[a][k];
}

typedef int lane_integers __attribute__((vector_size(LANES * sizeof(int))));

/* Turns T into the conductivity there, and fills its `slope` unless that is NULL. Clears `valid`
 * where the curve has none. */
KERNEL void follow_curve(const feosm_curve *curve, lanes *T, lanes *slope, lane_flags *valid)
{
    lanes s = (*T - curve->low) * curve->per_kelvin, c[4];
    lane_flags inside = (s > 0) & (s < (double)curve->n_intervals);
    s = (lanes)((lane_flags)s & inside);
    lane_integers i = __builtin_convertvector(s, lane_integers);
    s -= __builtin_convertvector(i, lanes);
    double(*cubics)[4] = curve->cubics;
    UNROLLED (int k = 0; k < LANES; k++)
        memcpy(&c[k], cubics[i[k]], sizeof c[k]);
    transpose_lanes(c);
    *T = c[0] + s * c[1] + s * s * (c[2] + s * c[3]);
    if (slope) *slope = (c[1] + s * (2 * c[2] + 3 * s * c[3])) * curve->per_kelvin;
    *valid &= inside & (*T > 0);
}

#endif
