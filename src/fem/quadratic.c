/* With barycentric coordinates l, a corner's basis function is l_i (2 l_i - 1) and an edge's is
 * 4 l_i l_j. Their gradients are linear in l, so every integral is a sum of the linear cell's. */
#include "fem/quadratic.h"

#include "fem/kernel.h"

#include <math.h>

/* The ends of the edges that nodes n_corners, n_corners + 1, ... lie on. */
static const int ENDS[6][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};

bool feosm_quadratic_is_straight(const feosm_mesh *mesh, feosm_index cell)
{
    if (mesh->cells.shape[cell] != (mesh->dimension == 3 ? FEOSM_TETRAHEDRON10 : FEOSM_TRIANGLE6))
        return false;
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    int n = mesh->dimension + 1;
    double bend = 0, size = 0;
    for (int e = 0; e < n * (n - 1) / 2; e++)
        for (size_t k = 0; k < 3; k++) {
            double a = mesh->xyz[3 * (size_t)nodes[ENDS[e][0]] + k],
                   b = mesh->xyz[3 * (size_t)nodes[ENDS[e][1]] + k];
            bend += fabs(a + b - 2 * mesh->xyz[3 * (size_t)nodes[n + e] + k]);
            size += fabs(a - b);
        }
    return bend <= 1e-11 * size;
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
    int i = ENDS[a - n][0], j = ENDS[a - n][1];
    if (b < n)
        return 4 * (G[b][j] * (4 * mean_product(n, b, i) - 1.0 / n) +
                    G[b][i] * (4 * mean_product(n, b, j) - 1.0 / n));
    int k = ENDS[b - n][0], l = ENDS[b - n][1];
    return 16 * (mean_product(n, i, k) * G[j][l] + mean_product(n, i, l) * G[j][k] +
                 mean_product(n, j, k) * G[i][l] + mean_product(n, j, l) * G[i][k]);
}

KERNEL void raise_weights(int n, const double *linear, double measure, double *weights,
                          double *shares)
{
    double G[4][4] = {{0}};
    for (int i = 1; i < n; i++)
        for (int j = 0; j < i; j++, linear++) {
            G[i][j] = G[j][i] = -*linear;
            G[i][i] += *linear;
            G[j][j] += *linear;
        }
    const int n_nodes = n * (n + 1) / 2;
#pragma GCC unroll 10
    for (int a = 0; a < n_nodes; a++) {
        shares[a] = measure * (4 * mean_product(n, 0, 1) - (a < n ? 1.0 / n : 0));
#pragma GCC unroll 10
        for (int b = 0; b < a; b++)
            *weights++ = -stiffness(n, G, a, b);
    }
}

void feosm_quadratic_weights(int n_corners, const double *linear, double measure, double *weights,
                             double *shares)
{
    if (n_corners == 3)
        raise_weights(3, linear, measure, weights, shares);
    else
        raise_weights(4, linear, measure, weights, shares);
}
