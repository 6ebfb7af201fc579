/* What conduction needs of a group of quadratic cells at one point, with a cell in each lane.
 *
 * The metric is |det J| grad xi_d . K grad xi_e, for e <= d with e fastest. Between the slopes of
 * two functions along xi_d and xi_e, it gives the integrand of their stiffness. */
#ifndef FEOSM_FEM_METRIC_H
#define FEOSM_FEM_METRIC_H

#include "fem/kernel.h"
#include "fem/medium.h"

KERNEL int metric_index(int d, int e)
{
    return d > e ? d * (d + 1) / 2 + e : e * (e + 1) / 2 + d;
}

/* Lanes past the last cell repeat it. */
typedef struct {
    const feosm_model *model;
    const feosm_medium *medium; /* NULL for a conductivity of 1 */
    bool varies, is_tensor;
    int count;
    lanes x[3][FEOSM_MAX_NODES], origin[3]; /* the first from the second */
    lanes level, u[FEOSM_MAX_NODES], dT[FEOSM_MAX_NODES];
    lanes K[3][3]; /* at the last point; only the first, unless it is a tensor */
} cell_group;

KERNEL void find_conductivity(cell_group *g, const lanes x[3], const lanes *T, const lanes *dT)
{
    double K[LANES][3][3];
    for (int k = 0; k < LANES; k++) {
        const double at[3] = {x[0][k], x[1][k], x[2][k]};
        if (g->is_tensor)
            feosm_medium_tensor(g->medium, at, (*T)[k], (*dT)[k], K[k]);
        else
            K[k][0][0] = feosm_medium_scalar(g->medium, at, (*T)[k], (*dT)[k]);
    }
    for (int i = 0; i < (g->is_tensor ? 9 : 1); i++)
        g->K[i / 3][i % 3] =
            (lanes){K[0][i / 3][i % 3], K[1][i / 3][i % 3], K[2][i / 3][i % 3], K[3][i / 3][i % 3]};
}

/* Takes up to LANES of `count` cells of n nodes, from `first` on. */
KERNEL void gather_cells(cell_group *g, int n, const feosm_index *cells, size_t first, size_t count)
{
    const feosm_mesh *mesh = g->model->mesh;
    const feosm_medium *medium = g->medium;
    const feosm_index *nodes[LANES], *own[LANES];
    g->count = count - first < LANES ? (int)(count - first) : LANES;
    UNROLLED (int k = 0; k < LANES; k++) {
        const size_t i = first + (size_t)(k < g->count ? k : g->count - 1);
        nodes[k] = &mesh->cells.nodes[mesh->cells.start[cells[i]]];
        own[k] = medium ? medium->nodes + i * n : NULL;
    }
    for (int a = 0; a < n; a++)
        UNROLLED (int d = 0; d < 3; d++) {
            const double *xyz = mesh->xyz + d;
            const lanes x = {xyz[3 * (size_t)nodes[0][a]], xyz[3 * (size_t)nodes[1][a]],
                             xyz[3 * (size_t)nodes[2][a]], xyz[3 * (size_t)nodes[3][a]]};
            if (a == 0) g->origin[d] = x;
            g->x[d][a] = x - g->origin[d];
        }
    g->varies = medium && !feosm_material_is_uniform(feosm_medium_material(medium));
    g->is_tensor = medium && feosm_medium_material(medium)->tensor_size;
    g->K[0][0] = 1 + (lanes){0};
    if (!medium) return;
    gather_lanes(own, 1, medium->T.level, &g->level);
    gather_lanes(own, n, medium->T.u, g->u);
    gather_lanes(own, n, medium->change ? medium->change->T : NULL, g->dT);
    if (!g->varies) find_conductivity(g, g->origin, &g->level, g->dT);
}

/* Whether visit_point is needed. */
KERNEL bool needs_visits(const cell_group *g)
{
    return g->varies || g->model->axisymmetric;
}

/* Goes to the point where the basis is N[n], and multiplies *weight by the circle that it sweeps.
 */
KERNEL void visit_point(cell_group *g, int n, const double *N, lanes *weight)
{
    lanes x[3] = {g->origin[0], g->origin[1], g->origin[2]}, u = {0}, dT = {0};
    for (int a = 0; a < n; a++) {
        UNROLLED (int d = 0; d < 3; d++)
            x[d] += N[a] * g->x[d][a];
        if (!g->varies) continue;
        u += N[a] * g->u[a];
        dT += N[a] * g->dT[a];
    }
    if (g->varies) {
        u += g->level;
        find_conductivity(g, x, &u, &dT);
    }
    for (int k = 0; k < LANES && g->model->axisymmetric; k++)
        (*weight)[k] *= feosm_model_circumference(g->model, (double[3]){x[0][k]});
}

KERNEL void cross_lanes(const lanes *a, const lanes *b, lanes *out)
{
    UNROLLED (int k = 0; k < 3; k++)
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

KERNEL void dot_lanes(const lanes *a, const lanes *b, lanes *out)
{
    *out = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Fills the metric from tangent[d] = dx/dxi_d, and multiplies *weight by |det J|. The metric counts
 * the weight too. */
KERNEL void find_metric(const cell_group *g, int dimension, lanes tangent[3][3], lanes *weight,
                        lanes *metric)
{
    lanes normal[3][3], flux[3], det; /* normal[d] = det grad xi_d */
    if (dimension == 2) cross_lanes(tangent[0], tangent[1], tangent[2]);
    UNROLLED (int d = 0; d < dimension; d++)
        cross_lanes(tangent[(d + 1) % 3], tangent[(d + 2) % 3], normal[d]);
    dot_lanes(tangent[0], normal[0], &det);
    lanes measure = (lanes)((lane_flags)det & INT64_MAX);
    UNROLLED (int k = 0; k < LANES && dimension == 2; k++)
        measure[k] = sqrt(measure[k]);
    lanes scale = *weight / (dimension == 2 ? det * measure : measure);
    scale = (lanes)((lane_flags)scale & (det != 0)); /* the map is singular there */
    *weight *= measure;
    UNROLLED (int d = 0; d < dimension; d++) {
        UNROLLED (int k = 0; k < 3; k++) {
            flux[k] = g->K[0][0] * normal[d][k];
            if (g->is_tensor) dot_lanes(g->K[k], normal[d], &flux[k]);
        }
        UNROLLED (int e = 0; e <= d; e++) {
            dot_lanes(flux, normal[e], &metric[metric_index(d, e)]);
            metric[metric_index(d, e)] *= scale;
        }
    }
}

#endif
