/* With barycentric coordinates l, a corner's basis function is l_i (2 l_i - 1) and an edge's is
 * 4 l_i l_j. Their gradients are linear in l, so every integral is a sum of the linear cell's. */
#include "fem/quadratic.h"

#include "base/machine.h"

#include <math.h>

KERNEL bool is_straight(int n, const double *xyz, const feosm_index *nodes)
{
    double bend = 0, size = 0;
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        const double *a = &xyz[3 * (size_t)nodes[FEOSM_EDGE_ENDS[e][0]]];
        const double *b = &xyz[3 * (size_t)nodes[FEOSM_EDGE_ENDS[e][1]]];
        const double *m = &xyz[3 * (size_t)nodes[n + e]];
        bend += fabs(a[0] + b[0] - 2 * m[0]) + fabs(a[1] + b[1] - 2 * m[1]) +
                fabs(a[2] + b[2] - 2 * m[2]);
        if (e < 2) size += fabs(a[0] - b[0]) + fabs(a[1] - b[1]) + fabs(a[2] - b[2]);
    }
    return bend <= 1e-11 * size;
}

bool feosm_quadratic_is_straight(const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    if (mesh->dimension == 3)
        return mesh->cells.shape[cell] == FEOSM_TETRAHEDRON10 && is_straight(4, mesh->xyz, nodes);
    return mesh->cells.shape[cell] == FEOSM_TRIANGLE6 && is_straight(3, mesh->xyz, nodes);
}

/* The mean of l_i l_j over the cell. */
KERNEL double mean_product(int n, int i, int j)
{
    return (i == j ? 2.0 : 1.0) / (n * (n + 1));
}

/* The stiffness between nodes a > b, from G, that of the linear cell. */
KERNEL double stiffness(int n, double G[4][4], int a, int b)
{
    if (a < n) return G[a][b] * (16 * mean_product(n, a, b) - 8.0 / n + 1);
    int i = FEOSM_EDGE_ENDS[a - n][0], j = FEOSM_EDGE_ENDS[a - n][1];
    if (b < n)
        return 4 * (G[b][j] * (4 * mean_product(n, b, i) - 1.0 / n) +
                    G[b][i] * (4 * mean_product(n, b, j) - 1.0 / n));
    int k = FEOSM_EDGE_ENDS[b - n][0], l = FEOSM_EDGE_ENDS[b - n][1];
    return 16 * (mean_product(n, i, k) * G[j][l] + mean_product(n, i, l) * G[j][k] +
                 mean_product(n, j, k) * G[i][l] + mean_product(n, j, l) * G[i][k]);
}

KERNEL void raise_weights(int n, const double *linear, double *weights)
{
    double G[4][4] = {{0}};
    for (int i = 1; i < n; i++)
        for (int j = 0; j < i; j++, linear++) {
            G[i][j] = G[j][i] = -*linear;
            G[i][i] += *linear;
            G[j][j] += *linear;
        }
    UNROLLED (int a = 1; a < n * (n + 1) / 2; a++)
        UNROLLED (int b = 0; b < a; b++)
            *weights++ = -stiffness(n, G, a, b);
}

void feosm_quadratic_raise(int n_corners, const double *linear, double *weights)
{
    if (n_corners == 3)
        raise_weights(3, linear, weights);
    else
        raise_weights(4, linear, weights);
}
