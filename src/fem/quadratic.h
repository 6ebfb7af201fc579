/* The integrals of straight quadratic triangles and tetrahedra. */
#ifndef FEOSM_FEM_QUADRATIC_H
#define FEOSM_FEM_QUADRATIC_H

#include "fem/kernel.h"
#include "model/model.h"

/* Whether a cell is one, of the mesh's dimension, with its middles halfway along its edges. All its
 * integrals then follow from those of the linear cell of its corners. */
bool feosm_quadratic_is_straight(const feosm_mesh *mesh, feosm_index cell);

/* Its weights, as feosm_element_weights gives them, from the linear cell's. */
void feosm_quadratic_raise(int n_corners, const double *linear, double *weights);

/* Fills the basis N of one with n corners, at the barycentric coordinates l. */
KERNEL void feosm_quadratic_basis(int n, const double *l, double *N)
{
    UNROLLED (int i = 0; i < n; i++)
        N[i] = l[i] * (2 * l[i] - 1);
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++)
        N[n + e] = 4 * l[FEOSM_EDGE_ENDS[e][0]] * l[FEOSM_EDGE_ENDS[e][1]];
}

/* T is the sum of T_i l_i and of bulge_ij l_i l_j. Each lane is a cell. */
KERNEL void feosm_quadratic_bulges(int n, const lanes *T, lanes bulge[4][4])
{
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        int i = FEOSM_EDGE_ENDS[e][0], j = FEOSM_EDGE_ENDS[e][1];
        bulge[i][j] = bulge[j][i] = 2 * ((T[n + e] - T[i]) + (T[n + e] - T[j]));
    }
}

/* Fills each node's gain from flow[v][i], what corner i of the linear cell gains under the weight
 * l_v. */
KERNEL void feosm_quadratic_spread(int n, lanes flow[4][4], lanes *gain)
{
    UNROLLED (int i = 0; i < n; i++) {
        gain[i] = flow[0][i];
        UNROLLED (int v = 1; v < n; v++)
            gain[i] += flow[v][i];
    }
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        int i = FEOSM_EDGE_ENDS[e][0], j = FEOSM_EDGE_ENDS[e][1];
        lanes half = 2 * (flow[i][j] + flow[j][i]);
        gain[n + e] = 2 * half;
        gain[i] -= half;
        gain[j] -= half;
    }
}

/* Fills gain[a] with the sum of w_ab (T_b - T_a) in a straight one, without forming its weights.
 * The slopes dT/dl_i are linear. So is the flux, which the linear weights give at each corner. */
KERNEL void feosm_quadratic_gains(int n, const lanes *linear, const lanes *T, lanes *gain)
{
    lanes bulge[4][4] = {0}, mean[4], flow[4][4] = {0};
    feosm_quadratic_bulges(n, T, bulge);
    UNROLLED (int i = 0; i < n; i++) {
        mean[i] = (n + 1.0) * (T[i] - T[0]);
        UNROLLED (int j = 0; j < n; j++)
            if (j != i) mean[i] += bulge[i][j];
    }
    /* flow[v] comes of the slopes' mean under the weight l_v. */
    UNROLLED (int i = 1; i < n; i++)
        UNROLLED (int j = 0; j < i; j++) {
            lanes weight = linear[i * (i - 1) / 2 + j] * (1.0 / (n * (n + 1)));
            UNROLLED (int v = 0; v < n; v++) {
                lanes part = weight * ((mean[j] + bulge[j][v]) - (mean[i] + bulge[i][v]));
                flow[v][i] += part;
                flow[v][j] -= part;
            }
        }
    feosm_quadratic_spread(n, flow, gain);
}

/* Fills sum[a] with the sum of the weights w_ab at each node of a straight one. */
KERNEL void feosm_quadratic_diagonal(int n, const double *linear, double *sum)
{
    double own[4] = {0, 0, 0, 0}, scale = 1.0 / (n * (n + 1));
    UNROLLED (int i = 1; i < n; i++)
        UNROLLED (int j = 0; j < i; j++) {
            own[i] += linear[i * (i - 1) / 2 + j];
            own[j] += linear[i * (i - 1) / 2 + j];
        }
    UNROLLED (int i = 0; i < n; i++)
        sum[i] = own[i] * (32 * scale - 8.0 / n + 1);
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        int i = FEOSM_EDGE_ENDS[e][0], j = FEOSM_EDGE_ENDS[e][1];
        sum[n + e] = 32 * scale * (own[i] + own[j] - linear[feosm_pair_index(i, j)]);
    }
}

#endif
