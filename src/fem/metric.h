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
    bool varies, reads_T, is_tensor;
    int count;
    lanes x[3][FEOSM_MAX_NODES], origin[3]; /* the first from the second */
    lanes level, u[FEOSM_MAX_NODES], dT[FEOSM_MAX_NODES];

    /* Samples of the medium, LANES for each of a few points. A uniform one has only the first. */
    feosm_points at;
    double at_dT[FEOSM_BATCH], K[3][3][FEOSM_BATCH];
} cell_group;

/* Fills K for the first samples. */
KERNEL void find_conductivities(cell_group *g, int n_points)
{
    g->at.count = n_points * LANES;
    feosm_medium_tensors(g->medium, &g->at, g->at_dT, g->K);
}

KERNEL void begin_groups(cell_group *g, const feosm_model *model, const feosm_medium *medium)
{
    *g = (cell_group){.model = model, .medium = medium, .K = {{{1, 1, 1, 1}}}};
    if (!medium) return;
    g->at.t = medium->physics->step.time;
    g->varies = !feosm_material_is_uniform(feosm_medium_material(medium));
    g->reads_T = medium->T.u != NULL;
    g->is_tensor = feosm_medium_material(medium)->tensor_size;
    if (!g->varies) find_conductivities(g, 1);
}

/* Takes the first n nodes of up to LANES of `count` cells, from `first` on. */
KERNEL void gather_places(cell_group *g, int n, const feosm_index *cells, size_t first,
                          size_t count)
{
    const feosm_mesh *mesh = g->model->mesh;
    const feosm_index *nodes[LANES];
    g->count = count - first < LANES ? (int)(count - first) : LANES;
    UNROLLED (int k = 0; k < LANES; k++) {
        const size_t i = first + (size_t)(k < g->count ? k : g->count - 1);
        nodes[k] = &mesh->cells.nodes[mesh->cells.start[cells[i]]];
    }
    for (int a = 0; a < n; a++)
        UNROLLED (int d = 0; d < 3; d++) {
            const double *xyz = mesh->xyz + d;
            const lanes x = {xyz[3 * (size_t)nodes[0][a]], xyz[3 * (size_t)nodes[1][a]],
                             xyz[3 * (size_t)nodes[2][a]], xyz[3 * (size_t)nodes[3][a]]};
            if (a == 0) g->origin[d] = x;
            g->x[d][a] = x - g->origin[d];
        }
}

/* Then the temperatures of those cells, which have n nodes. */
KERNEL void gather_temperatures(cell_group *g, int n, size_t first)
{
    if (!g->reads_T) return;
    const feosm_index *nodes[LANES];
    UNROLLED (int k = 0; k < LANES; k++)
        nodes[k] = g->medium->nodes + (first + (size_t)(k < g->count ? k : g->count - 1)) * n;
    gather_lanes(nodes, 1, g->medium->T.level, &g->level);
    gather_lanes(nodes, n, g->medium->T.u, g->u);
    if (g->medium->change) gather_lanes(nodes, n, g->medium->change->T, g->dT);
}

KERNEL void add_weighted(int n, const double *N, const lanes *values, lanes *sum)
{
    UNROLLED (int a = 0; a < n; a++)
        *sum += N[a] * values[a];
}

/* The place where the basis is N[n]. */
KERNEL void interpolate_place(const cell_group *g, int n, const double *N, lanes x[3])
{
    UNROLLED (int d = 0; d < 3; d++) {
        x[d] = g->origin[d];
        add_weighted(n, N, g->x[d], &x[d]);
    }
}

/* Makes such a place the q-th point of the samples. */
KERNEL void add_sample(cell_group *g, int q, int n, const double *N, const lanes x[3])
{
    UNROLLED (int d = 0; d < 3; d++)
        memcpy(g->at.x[d] + q * LANES, &x[d], sizeof(lanes));
    if (!g->reads_T) return;
    lanes T = {0}, dT = {0};
    add_weighted(n, N, g->u, &T);
    T += g->level;
    memcpy(g->at.T + q * LANES, &T, sizeof T);
    if (!g->medium->change) return;
    add_weighted(n, N, g->dT, &dT);
    memcpy(g->at_dT + q * LANES, &dT, sizeof dT);
}

/* Fills weights[q] with the circle that each of a few points sweeps, or with 1, and samples a
 * medium that varies there. The basis at point q is N[q][n]. */
KERNEL void visit_points(cell_group *g, int n, int n_points, const double (*N)[FEOSM_MAX_NODES],
                         lanes *weights)
{
    for (int q = 0; q < n_points; q++) {
        lanes x[3];
        weights[q] = 1 + (lanes){0};
        if (!g->varies && !g->model->axisymmetric) continue;
        interpolate_place(g, n, N[q], x);
        if (g->varies) add_sample(g, q, n, N[q], x);
        for (int k = 0; k < LANES && g->model->axisymmetric; k++)
            weights[q][k] = feosm_model_circumference(g->model, (double[3]){x[0][k]});
    }
    if (g->varies) find_conductivities(g, n_points);
}

/* Fills the metric at the q-th point of the samples from tangent[d] = dx/dxi_d, and multiplies
 * *weight by |det J|. The metric counts the weight too. */
KERNEL void find_metric(const cell_group *g, int q, int dimension, lanes tangent[3][3],
                        lanes *weight, lanes *metric)
{
    lanes normal[3][3], flux[3], det, K[3][3]; /* normal[d] = det grad xi_d */
    UNROLLED (int i = 0; i < 3; i++)
        UNROLLED (int j = 0; j <= i; j++) {
            memcpy(&K[i][j], g->K[i][j] + (g->varies ? q * LANES : 0), sizeof(lanes));
            K[j][i] = K[i][j];
        }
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
            flux[k] = K[0][0] * normal[d][k];
            if (g->is_tensor) dot_lanes(K[k], normal[d], &flux[k]);
        }
        UNROLLED (int e = 0; e <= d; e++) {
            dot_lanes(flux, normal[e], &metric[metric_index(d, e)]);
            metric[metric_index(d, e)] *= scale;
        }
    }
}

#endif
