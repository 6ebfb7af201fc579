/* Removes a node at a time, and joins its neighbours by the star-mesh transform. That never
 * subtracts, so the last pivot of a part without ground is exactly 0, at any contrast. */
#include "voxel/multigrid/elimination.h"

#include <string.h>

enum { N = FEOSM_COARSEST_NODES };

/* The weakest goes first, so that rounding errors end up in a node that they hardly warm. */
static int choose_pivot(int count, double g[N][N], const double *ground, const bool *gone,
                        double *pivot)
{
    int chosen = -1;
    for (int i = 0; i < count; i++) {
        double diagonal = ground[i];
        for (int j = 0; j < count; j++)
            diagonal += gone[j] || j == i ? 0 : g[i][j];
        if (gone[i] || (chosen >= 0 && diagonal >= *pivot)) continue;
        chosen = i;
        *pivot = diagonal;
    }
    return chosen;
}

void feosm_elimination_factor(feosm_elimination *elimination, const feosm_coarse_graph *graph)
{
    memset(elimination, 0, sizeof *elimination);
    int n = elimination->count = graph->count;
    double(*g)[N] = elimination->share, ground[N];
    bool gone[N] = {0};
    for (int i = 0; i < n; i++) {
        ground[i] = graph->ground[i];
        for (uint32_t e = graph->start[i]; e < graph->start[i + 1]; e++) {
            g[i][graph->edges[e].to] += 0.5 * graph->edges[e].g;
            g[graph->edges[e].to][i] += 0.5 * graph->edges[e].g;
        }
    }
    for (int step = 0; step < n; step++) {
        double pivot = 0;
        int k = elimination->order[step] = choose_pivot(n, g, ground, gone, &pivot);
        gone[k] = true;
        elimination->inverse[k] = pivot > 0 ? 1 / pivot : 0;
        for (int j = 0; j < n; j++)
            g[k][j] *= gone[j] ? 0 : elimination->inverse[k];
        for (int i = 0; i < n; i++) {
            if (gone[i]) continue;
            ground[i] += g[k][i] * ground[k];
            for (int j = 0; j < n; j++)
                g[i][j] += g[i][k] * g[k][j];
        }
    }
}

void feosm_elimination_solve(const feosm_elimination *elimination, const float *heat, float *T)
{
    int n = elimination->count;
    double b[N], x[N] = {0};
    for (int i = 0; i < n; i++)
        b[i] = heat[i];
    for (int step = 0; step < n; step++) {
        int k = elimination->order[step];
        for (int j = 0; j < n; j++)
            b[j] += elimination->share[k][j] * b[k];
    }
    for (int step = n - 1; step >= 0; step--) {
        int k = elimination->order[step];
        double sum = b[k] * elimination->inverse[k];
        for (int j = 0; j < n; j++)
            sum += elimination->share[k][j] * x[j];
        x[k] = sum;
        T[k] = (float)sum;
    }
}
