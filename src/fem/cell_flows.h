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

/* Of straight simplices with n nodes, times a factor by cell of the block. */
KERNEL void find_straight_gains(const feosm_block *block, int n, const group *g, const double *factor,
                                const lanes *potential, lanes *gain)
{
    const int n_corners = n == 6 ? 3 : 4, n_weights = n - n_corners;
    const feosm_index *i = g->cell;
    lanes linear[2 + LANES];
    UNROLLED (int first = n_weights > LANES ? n_weights - LANES : 0; first >= 0; first -= 2) {
        UNROLLED (int k = 0; k < LANES; k++) {
            lanes own; /* a triangle's three weights, and whatever follows them */
            memcpy(&own, block->weights + i[k] * n_weights + first, sizeof own);
            linear[first + k] = factor ? factor[i[k]] * own : own;
        }
        transpose_lanes(linear + first);
    }
    feosm_quadratic_gains(n_corners, linear, potential, gain);
}

/* As add_flows, with such a factor, which may be NULL. */
KERNEL void add_group_flows(const feosm_block *block, int n, const group *g, const double *factor,
                            const lanes *potential, double *restrict inflow)
{
    lanes gain[FEOSM_MAX_NODES];
    if ((n == 6 || n == 10) && block->straight) {
        find_straight_gains(block, n, g, factor, potential, gain);
        for (int k = 0; k < g->count; k++)
            UNROLLED (int a = 0; a < n; a++)
                inflow[g->nodes[k][a]] += gain[a][k];
    } else if (n > 6 && n != 10 && block->extruded) {
        const double *metrics[LANES];
        feosm_block_lanes(block, g->cell[0], metrics);
        feosm_extruded_gains(block->extruded, metrics, potential, gain);
        for (int k = 0; k < g->count; k++)
            for (int a = 0; a < n; a++)
                inflow[g->nodes[k][a]] += (factor ? factor[g->cell[k]] : 1) * gain[a][k];
    } else {
        for (int k = 0; k < g->count; k++) {
            double own[FEOSM_MAX_NODES];
            UNROLLED (int a = 0; a < n; a++)
                own[a] = potential[a][k];
            add_flows(n, g->nodes[k], block->weights + g->cell[k] * block->n_weights,
                      factor ? factor[g->cell[k]] : 1, own, inflow);
        }
    }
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
