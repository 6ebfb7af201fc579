/* Loops over the cells of a block. */
#ifndef FEOSM_FEM_KERNEL_H
#define FEOSM_FEM_KERNEL_H

#include "base/machine.h"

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

/* A number for each of several cells, or points of one, that are worked on together. */
enum { LANES = 4 };
typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

KERNEL void transpose_lanes(lanes m[LANES])
{
    const lanes a = __builtin_shufflevector(m[0], m[1], 0, 4, 2, 6);
    const lanes b = __builtin_shufflevector(m[0], m[1], 1, 5, 3, 7);
    const lanes c = __builtin_shufflevector(m[2], m[3], 0, 4, 2, 6);
    const lanes d = __builtin_shufflevector(m[2], m[3], 1, 5, 3, 7);
    m[0] = __builtin_shufflevector(a, c, 0, 1, 4, 5);
    m[1] = __builtin_shufflevector(b, d, 0, 1, 4, 5);
    m[2] = __builtin_shufflevector(a, c, 2, 3, 6, 7);
    m[3] = __builtin_shufflevector(b, d, 2, 3, 6, 7);
}

#endif
