/* Straight quadratic simplices in a medium that varies, by the rule of linear ones.
 *
 * That rule has a point near each corner. A cell keeps for each of them the weights that the linear
 * cell would have in the conductivity there, times the point's share. Each lane is a cell. */
#ifndef FEOSM_FEM_SAMPLED_H
#define FEOSM_FEM_SAMPLED_H

#include "fem/medium.h"
#include "fem/quadratic.h"

/* As feosm_element_weights, but with those for the weights. */
void feosm_sampled_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                           const feosm_medium *medium, double *weights, double *shares);

/* As feosm_quadratic_raise. */
void feosm_sampled_raise(int n_corners, const double *kept, double *weights);

/* The barycentric coordinate l_i of the point near corner q. */
KERNEL double feosm_sampled_point(int n, int q, int i)
{
    const double far = n == 3 ? 1.0 / 6 : 0.13819660112501052;
    return i == q ? 1 - (n - 1) * far : far;
}

/* As feosm_quadratic_gains. */
KERNEL void feosm_sampled_gains(int n, const lanes *kept, const lanes *T, lanes *gain)
{
    const double far = feosm_sampled_point(n, 0, 1), nearer = feosm_sampled_point(n, 0, 0) - far;
    lanes bulge[4][4] = {0}, common[4], flow[4][4] = {0};
    feosm_quadratic_bulges(n, T, bulge);
    UNROLLED (int i = 0; i < n; i++) {
        common[i] = (T[i] - T[0]) * (1 / nearer);
        UNROLLED (int j = 0; j < n; j++)
            if (j != i) common[i] += far / nearer * bulge[i][j];
    }
    /* At point q, the slope dT/dl_i is nearer (common[i] + bulge[i][q]). */
    UNROLLED (int q = 0; q < n; q++)
        UNROLLED (int i = 1; i < n; i++)
            UNROLLED (int j = 0; j < i; j++) {
                const lanes part =
                    *kept++ * ((common[j] + bulge[j][q]) - (common[i] + bulge[i][q]));
                flow[q][i] += part;
                flow[q][j] -= part;
            }
    UNROLLED (int i = 0; i < n; i++) {
        lanes sum = flow[0][i];
        UNROLLED (int q = 1; q < n; q++)
            sum += flow[q][i];
        UNROLLED (int v = 0; v < n; v++)
            flow[v][i] = nearer * far * sum + nearer * nearer * flow[v][i];
    }
    feosm_quadratic_spread(n, flow, gain);
}

/* As feosm_quadratic_diagonal. */
KERNEL void feosm_sampled_diagonal(int n, const lanes *kept, lanes *sum)
{
    const int n_edges = n * (n - 1) / 2;
    UNROLLED (int a = 0; a < n + n_edges; a++)
        sum[a] = (lanes){0};
    UNROLLED (int q = 0; q < n; q++, kept += n_edges) {
        lanes own[4] = {0};
        UNROLLED (int e = 0; e < n_edges; e++)
            UNROLLED (int k = 0; k < 2; k++)
                own[FEOSM_EDGE_ENDS[e][k]] +=
                    kept[feosm_pair_index(FEOSM_EDGE_ENDS[e][0], FEOSM_EDGE_ENDS[e][1])];
        UNROLLED (int i = 0; i < n; i++) {
            const double slope = 4 * feosm_sampled_point(n, q, i) - 1;
            sum[i] += slope * slope * own[i];
        }
        UNROLLED (int e = 0; e < n_edges; e++) {
            const int i = FEOSM_EDGE_ENDS[e][0], j = FEOSM_EDGE_ENDS[e][1];
            const double a = 4 * feosm_sampled_point(n, q, j), b = 4 * feosm_sampled_point(n, q, i);
            sum[n + e] +=
                a * a * own[i] + b * b * own[j] - 2 * a * b * kept[feosm_pair_index(i, j)];
        }
    }
}

#endif
