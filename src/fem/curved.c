/* Each lane is a cell. The gradients of its basis are linear in the barycentric coordinates l, with
 * the gradients of l as factors, so a few moments of those give all its integrals. */
#include "fem/curved.h"

#include "fem/quadratic.h"
#include "mesh/element/basis.h"

#include <math.h>
#include <string.h>

/* The node on the edge between two corners, or the corner itself. */
KERNEL int node_between(int n, int i, int j)
{
    static const int EDGES[4][4] = {{0, 0, 2, 3}, {0, 0, 1, 5}, {2, 1, 0, 4}, {3, 5, 4, 0}};
    return i == j ? i : n + EDGES[i][j];
}

/* Integrals of l_v l_w, by the node between v and w: alone, and times grad l_i . K grad l_j, by the
 * node between i and j. */
typedef struct {
    lanes mass[10], G[10][10];
} moments;

KERNEL void cross(const lanes *a, const lanes *b, lanes *out)
{
    UNROLLED (int k = 0; k < 3; k++)
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* Fills tangents[v][d] with dx/dxi_d at corner v; it is linear in between. */
KERNEL void find_tangents(int n, lanes x[][3], lanes tangents[4][3][3])
{
    UNROLLED (int v = 0; v < n; v++)
        UNROLLED (int k = 0; k < 3; k++) {
            lanes along[4]; /* dx/dl_i */
            UNROLLED (int i = 0; i < n; i++)
                along[i] =
                    4 * (x[node_between(n, i, v)][k] - x[0][k]) - (x[i][k] - x[0][k]);
            UNROLLED (int i = 1; i < n; i++)
                tangents[v][i - 1][k] = along[i] - along[0];
        }
}

/* Fills the integrands at the point l: by edge, and |det J| after them. */
KERNEL void sample_point(int n, lanes tangents[4][3][3], const double *l, double (*tensor)[3],
                         lanes *values)
{
    lanes tangent[3][3], normal[4][3], flux[3]; /* normal[i] = det grad l_i */
    UNROLLED (int i = 0; i < 3 * (n - 1); i++) {
        tangent[i / 3][i % 3] = l[0] * tangents[0][i / 3][i % 3];
        UNROLLED (int v = 1; v < n; v++)
            tangent[i / 3][i % 3] += l[v] * tangents[v][i / 3][i % 3];
    }
    if (n == 3) cross(tangent[0], tangent[1], tangent[2]);
    UNROLLED (int d = 0; d < n - 1; d++)
        cross(tangent[(d + 1) % 3], tangent[(d + 2) % 3], normal[d + 1]);
    UNROLLED (int k = 0; k < 3; k++)
        normal[0][k] = -normal[1][k] - normal[2][k] - (n == 4 ? normal[3][k] : (lanes){0});
    const lanes det =
        tangent[0][0] * normal[1][0] + tangent[0][1] * normal[1][1] + tangent[0][2] * normal[1][2];
    lanes measure = (lanes)((lane_flags)det & INT64_MAX);
    UNROLLED (int k = 0; k < LANES && n == 3; k++)
        measure[k] = sqrt(measure[k]);
    const lanes scale = 1 / (n == 3 ? det * measure : measure);
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        const lanes *a = normal[FEOSM_EDGE_ENDS[e][0]], *b = normal[FEOSM_EDGE_ENDS[e][1]];
        UNROLLED (int k = 0; k < 3; k++)
            flux[k] =
                tensor ? tensor[k][0] * a[0] + tensor[k][1] * a[1] + tensor[k][2] * a[2] : a[k];
        values[e] = scale * (flux[0] * b[0] + flux[1] * b[1] + flux[2] * b[2]);
    }
    values[n * (n - 1) / 2] = measure;
}

/* Multiplies those by the circle that the point sweeps. */
KERNEL void sweep_point(int n, const feosm_model *model, lanes x[][3], const double *l,
                        lanes *values)
{
    lanes radius = {0}, circle;
    UNROLLED (int i = 0; i < n; i++)
        UNROLLED (int j = 0; j <= i; j++)
            radius += (i == j ? l[i] * (2 * l[i] - 1) : 4 * l[i] * l[j]) * x[node_between(n, i, j)][0];
    for (int k = 0; k < LANES; k++)
        circle[k] = feosm_model_circumference(model, (double[3]){radius[k]});
    UNROLLED (int e = 0; e <= n * (n - 1) / 2; e++)
        values[e] *= circle;
}

enum { MOST_POINTS = 14 }; /* of the standard rules */

typedef struct {
    int count;
    double l[MOST_POINTS][4];
    double weight[10][MOST_POINTS]; /* times l_v l_w, by the node between v and w */
} simplex_rule;

static void make_rule(feosm_shape shape, simplex_rule *rule)
{
    const int n = feosm_shapes[shape].n_corners;
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    rule->count = feosm_rule_points(shape, FEOSM_RULE_STANDARD, points);
    for (int q = 0; q < rule->count; q++) {
        double *l = memcpy(rule->l[q] + 1, points[q].xi, sizeof points[q].xi);
        *--l = 1 - points[q].xi[0] - points[q].xi[1] - points[q].xi[2];
        for (int v = 0; v < n; v++)
            for (int w = 0; w <= v; w++)
                rule->weight[node_between(n, v, w)][q] = points[q].weight * l[v] * l[w];
    }
}

KERNEL void find_moments(int n, const simplex_rule *rule, lanes values[][7], moments *m)
{
    const int n_edges = n * (n - 1) / 2;
    for (int a = 0; a < n + n_edges; a++) {
        lanes sum[7] = {0}, own[4] = {0};
        for (int q = 0; q < rule->count; q++)
            UNROLLED (int e = 0; e <= n_edges; e++)
                sum[e] += rule->weight[a][q] * values[q][e];
        UNROLLED (int e = 0; e < n_edges; e++) {
            m->G[a][n + e] = sum[e];
            own[FEOSM_EDGE_ENDS[e][0]] -= sum[e];
            own[FEOSM_EDGE_ENDS[e][1]] -= sum[e];
        }
        UNROLLED (int i = 0; i < n; i++)
            m->G[a][i] = own[i];
        m->mass[a] = sum[n_edges];
    }
}

/* Adds the integral of l_v grad l_i . K grad N_b to *sum. */
KERNEL void add_against(int n, const moments *m, int v, int i, int b, double factor, lanes *sum)
{
    if (b < n) { /* 4 l_b - 1 is the sum of l_w (4 [w = b] - 1) */
        UNROLLED (int w = 0; w < n; w++)
            *sum += factor * (w == b ? 3 : -1) * m->G[node_between(n, v, w)][node_between(n, i, b)];
        return;
    }
    const int k = FEOSM_EDGE_ENDS[b - n][0], l = FEOSM_EDGE_ENDS[b - n][1];
    *sum += 4 * factor * (m->G[node_between(n, v, k)][node_between(n, i, l)] +
                          m->G[node_between(n, v, l)][node_between(n, i, k)]);
}

/* Fills results[] with the shares, and then the weights. */
KERNEL void combine_moments(int n, const moments *m, lanes *results)
{
    const int n_nodes = n * (n + 1) / 2;
    UNROLLED (int a = 0; a < n_nodes; a++) {
        results[a] = (a < n ? 1.0 : 4.0) * m->mass[a];
        UNROLLED (int w = 0; w < n; w++)
            if (a < n && w != a) results[a] -= m->mass[node_between(n, a, w)];
        UNROLLED (int b = 0; b < a; b++) {
            lanes sum = {0};
            UNROLLED (int v = 0; v < n; v++)
                if (a < n)
                    add_against(n, m, v, a, b, v == a ? -3 : 1, &sum);
                else if (v < 2)
                    add_against(n, m, FEOSM_EDGE_ENDS[a - n][v], FEOSM_EDGE_ENDS[a - n][1 - v], b,
                                -4, &sum);
            results[n_nodes + a * (a - 1) / 2 + b] = sum;
        }
    }
}

/* Lanes past the last cell repeat it. */
KERNEL void gather_positions(int n_nodes, const feosm_mesh *mesh, const feosm_index *cells,
                             int count, lanes x[][3])
{
    const feosm_index *nodes[LANES];
    UNROLLED (int k = 0; k < LANES; k++)
        nodes[k] = &mesh->cells.nodes[mesh->cells.start[cells[k < count ? k : count - 1]]];
    for (int a = 0; a < n_nodes; a++)
        UNROLLED (int d = 0; d < 3; d++)
            x[a][d] = (lanes){
                mesh->xyz[3 * (size_t)nodes[0][a] + d], mesh->xyz[3 * (size_t)nodes[1][a] + d],
                mesh->xyz[3 * (size_t)nodes[2][a] + d], mesh->xyz[3 * (size_t)nodes[3][a] + d]};
}

KERNEL void integrate(int n, const feosm_model *model, const simplex_rule *rule,
                      const feosm_index *cells, int count, double (*tensor)[3], double *weights,
                      double *shares)
{
    const int n_nodes = n * (n + 1) / 2, n_pairs = n_nodes * (n_nodes - 1) / 2;
    lanes x[10][3], tangents[4][3][3], values[MOST_POINTS][7], results[10 + 45];
    moments m;
    gather_positions(n_nodes, model->mesh, cells, count, x);
    find_tangents(n, x, tangents);
    for (int q = 0; q < rule->count; q++) {
        sample_point(n, tangents, rule->l[q], tensor, values[q]);
        if (model->axisymmetric) sweep_point(n, model, x, rule->l[q], values[q]);
    }
    find_moments(n, rule, values, &m);
    combine_moments(n, &m, results);
    for (int k = 0; k < count; k++) {
        for (int a = 0; a < n_nodes; a++)
            *shares++ = results[a][k];
        for (int i = 0; i < n_pairs; i++)
            *weights++ = results[n_nodes + i][k];
    }
}

FEOSM_VECTORISED
static void integrate_cells(const feosm_model *model, const feosm_index *cells, feosm_index count,
                            double (*tensor)[3], double *weights, double *shares)
{
    const feosm_shape shape = model->mesh->cells.shape[cells[0]];
    simplex_rule rule;
    make_rule(shape, &rule);
    for (size_t i = 0; i < (size_t)count; i += LANES) {
        const int group = (size_t)count - i < LANES ? (int)((size_t)count - i) : LANES;
        if (shape == FEOSM_TRIANGLE6)
            integrate(3, model, &rule, cells + i, group, tensor, weights + 15 * i, shares + 6 * i);
        else
            integrate(4, model, &rule, cells + i, group, tensor, weights + 45 * i, shares + 10 * i);
    }
}

void feosm_curved_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                             double (*tensor)[3], double *weights, double *shares)
{
    integrate_cells(model, cells, count, tensor, weights, shares);
}
