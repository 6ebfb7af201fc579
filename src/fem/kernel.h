/* Loops over the cells of a block. */
#ifndef FEOSM_FEM_KERNEL_H
#define FEOSM_FEM_KERNEL_H

#include "base/machine.h"
#include "base/memory.h"
#include "mesh/element/shape.h"

#include <stdint.h>
#include <string.h>

/* Kernels take the node count as an argument and are inlined, so that they unroll for simplices. */
#define FOR_NODE_COUNT(kernel, block, ...)                                                         \
    ((block)->n_nodes == 3    ? kernel(block, 3, __VA_ARGS__)                                      \
     : (block)->n_nodes == 4  ? kernel(block, 4, __VA_ARGS__)                                      \
     : (block)->n_nodes == 6  ? kernel(block, 6, __VA_ARGS__)                                      \
     : (block)->n_nodes == 10 ? kernel(block, 10, __VA_ARGS__)                                     \
                              : kernel(block, (block)->n_nodes, __VA_ARGS__))
#define KERNEL FEOSM_KERNEL
/* A `for` over a cell's nodes or pairs that the compiler would leave rolled up. */
#define UNROLLED _Pragma("GCC unroll 10") for
#define WHOLLY_UNROLLED _Pragma("GCC unroll 27") for

/* Pairs (a, b) of a cell's nodes run over b < a, with b fastest. */
enum { FEOSM_MAX_PAIRS = FEOSM_MAX_NODES * (FEOSM_MAX_NODES - 1) / 2 };

static inline int feosm_pair_index(int a, int b)
{
    return a > b ? a * (a - 1) / 2 + b : b * (b - 1) / 2 + a;
}

/* A number for each of several cells, or points of one, that are worked on together. */
enum { LANES = 4 };
typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t lane_flags __attribute__((vector_size(sizeof(lanes))));

/* Picks from the lanes of `a`, and then those of `b`. GCC knows the first form only since 12. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (lane_flags){__VA_ARGS__})
#endif

KERNEL void cross_lanes(const lanes *a, const lanes *b, lanes *out)
{
    UNROLLED (int k = 0; k < 3; k++)
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

KERNEL void dot_lanes(const lanes *a, const lanes *b, lanes *out)
{
    *out = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Fills values[n] from a vector by node, or with 0 if that is NULL. */
KERNEL void gather_lanes(const feosm_index *const nodes[LANES], int n, const double *by_node,
                         lanes *values)
{
    values[0] = (lanes){0};
    UNROLLED (int a = 0; a < n; a++)
        values[a] = by_node ? (lanes){by_node[nodes[0][a]], by_node[nodes[1][a]],
                                      by_node[nodes[2][a]], by_node[nodes[3][a]]}
                            : (lanes){0};
}

KERNEL void transpose_lanes(lanes m[LANES])
{
    const lanes a = SHUFFLE(m[0], m[1], 0, 4, 2, 6), b = SHUFFLE(m[0], m[1], 1, 5, 3, 7);
    const lanes c = SHUFFLE(m[2], m[3], 0, 4, 2, 6), d = SHUFFLE(m[2], m[3], 1, 5, 3, 7);
    m[0] = SHUFFLE(a, c, 0, 1, 4, 5);
    m[1] = SHUFFLE(b, d, 0, 1, 4, 5);
    m[2] = SHUFFLE(a, c, 2, 3, 6, 7);
    m[3] = SHUFFLE(b, d, 2, 3, 6, 7);
}

/* Fills values[count] from an array in each lane. Both count up to a multiple of LANES. */
KERNEL void load_lanes(const double *const from[LANES], int first, int count, lanes *values)
{
    for (int i = 0; i < count; i += LANES) {
        lanes four[LANES];
        UNROLLED (int k = 0; k < LANES; k++)
            memcpy(&four[k], from[k] + first + i, sizeof four[k]);
        transpose_lanes(four);
        UNROLLED (int k = 0; k < LANES; k++)
            values[i + k] = four[k];
    }
}

/* Gives each cell its `count` values, end to end. */
KERNEL void store_lanes(int n_cells, int count, const lanes *values, double *out)
{
    int i = 0;
    for (; n_cells == LANES && i + LANES <= count; i += LANES) {
        lanes four[LANES] = {values[i], values[i + 1], values[i + 2], values[i + 3]};
        transpose_lanes(four);
        UNROLLED (int k = 0; k < LANES; k++)
            memcpy(out + k * count + i, &four[k], sizeof four[k]);
    }
    for (; i < count; i++)
        for (int k = 0; k < n_cells; k++)
            out[k * count + i] = values[i][k];
}

#endif
