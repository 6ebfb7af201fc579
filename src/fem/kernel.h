/* Loops over the cells of a block. */
#ifndef FEOSM_FEM_KERNEL_H
#define FEOSM_FEM_KERNEL_H

/* Kernels take the node count as an argument and are inlined, so that they unroll for simplices. */
#define FOR_NODE_COUNT(kernel, block, ...)                                                         \
    ((block)->n_nodes == 3    ? kernel(block, 3, __VA_ARGS__)                                      \
     : (block)->n_nodes == 4  ? kernel(block, 4, __VA_ARGS__)                                      \
     : (block)->n_nodes == 6  ? kernel(block, 6, __VA_ARGS__)                                      \
     : (block)->n_nodes == 10 ? kernel(block, 10, __VA_ARGS__)                                     \
                              : kernel(block, (block)->n_nodes, __VA_ARGS__))
#define KERNEL static inline __attribute__((always_inline))

#endif
