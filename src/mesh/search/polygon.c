#include "mesh/search/polygon.h"

#include <math.h>
#include <string.h>

bool feosm_polygon_clip(feosm_polygon *polygon, const double weights[FEOSM_VERTEX_VALUES],
                        double offset)
{
    double level[FEOSM_MAX_VERTICES], kept[FEOSM_MAX_VERTICES][FEOSM_VERTEX_VALUES];
    int count = polygon->count, n_kept = 0, n_above = 0, n_below = 0;
    for (int i = 0; i < count; i++) {
        level[i] = offset;
        for (int k = 0; k < FEOSM_VERTEX_VALUES; k++)
            level[i] += weights[k] * polygon->vertices[i][k];
        n_above += level[i] > 0;
        n_below += level[i] < 0;
    }
    if (n_below == 0) return feosm_polygon_simplices(polygon) > 0;
    for (int i = 0; n_above && i < count && n_kept + 2 <= FEOSM_MAX_VERTICES; i++) {
        int next = i + 1 < count ? i + 1 : polygon->closed ? 0 : i;
        const double *from = polygon->vertices[i], *to = polygon->vertices[next];
        if (level[i] >= 0) memcpy(kept[n_kept++], from, sizeof *kept);
        if (!(level[i] > 0 ? level[next] < 0 : level[i] < 0 && level[next] > 0)) continue;
        double share = level[i] / (level[i] - level[next]);
        for (int k = 0; k < FEOSM_VERTEX_VALUES; k++)
            kept[n_kept][k] = from[k] + share * (to[k] - from[k]);
        n_kept++;
    }
    memcpy(polygon->vertices, kept, n_kept * sizeof *kept);
    polygon->count = n_kept;
    return feosm_polygon_simplices(polygon) > 0;
}

double feosm_polygon_simplex_measure(const feosm_polygon *polygon, int i)
{
    const double *p = feosm_polygon_corner(polygon, i, 0), *q = feosm_polygon_corner(polygon, i, 1),
                 *r = feosm_polygon_corner(polygon, i, 2);
    if (!polygon->closed) return fabs(q[0] - p[0]);
    return fabs((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])) / 2;
}
