/* Each lane is a cell. The gradients of its basis are linear in the barycentric coordinates l, with
 * the gradients of l as factors, so a few moments of those give all its integrals. */
#include "fem/curved.h"

#include "fem/metric.h"
#include "fem/quadratic.h"
#include "mesh/element/basis.h"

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

/* Fills tangents[v][d] with dx/dxi_d at corner v; it is linear in between. */
KERNEL void find_tangents(int n, const cell_group *g, lanes tangents[4][3][3])
{
    UNROLLED (int v = 0; v < n; v++)
        UNROLLED (int k = 0; k < 3; k++) {
            lanes along[4]; /* dx/dl_i */
            UNROLLED (int i = 0; i < n; i++)
                along[i] = 4 * g->x[k][node_between(n, i, v)] - g->x[k][i];
            UNROLLED (int i = 1; i < n; i++)
                tangents[v][i - 1][k] = along[i] - along[0];
        }
}

/* Fills the integrands at l, the q-th point of the samples: the metric, and the measure after it.
 * Both count the circle. */
KERNEL void sample_point(int n, const cell_group *g, int q, lanes tangents[4][3][3],
                         const double *l, const lanes *circle, lanes *values)
{
    lanes tangent[3][3], weight = *circle;
    UNROLLED (int i = 0; i < 3 * (n - 1); i++) {
        tangent[i / 3][i % 3] = l[0] * tangents[0][i / 3][i % 3];
        UNROLLED (int v = 1; v < n; v++)
            tangent[i / 3][i % 3] += l[v] * tangents[v][i / 3][i % 3];
    }
    find_metric(g, q, n - 1, tangent, &weight, values);
    values[n * (n - 1) / 2] = weight;
}

enum { MOST_POINTS = 14, AT_ONCE = 7 }; /* of the standard rules, and of the samples */

typedef struct {
    int count;
    double l[MOST_POINTS][4], N[MOST_POINTS][FEOSM_MAX_NODES];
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
        feosm_quadratic_basis(n, l, rule->N[q]);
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
        UNROLLED (int i = 1; i < n; i++) { /* l_0 is 1 less the others */
            UNROLLED (int j = 1; j < n; j++)
                own[i] -= m->G[a][node_between(n, i, j)] = sum[metric_index(i - 1, j - 1)];
            own[0] -= m->G[a][node_between(n, i, 0)] = own[i];
        }
        m->G[a][0] = own[0];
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
    *sum += 4 * factor *
            (m->G[node_between(n, v, k)][node_between(n, i, l)] +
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

KERNEL void integrate(int n, const simplex_rule *rule, cell_group *g, const feosm_index *cells,
                      size_t count, double *weights, double *shares)
{
    const int n_nodes = n * (n + 1) / 2, n_pairs = n_nodes * (n_nodes - 1) / 2;
    for (size_t i = 0; i < count; i += LANES) {
        lanes tangents[4][3][3], circles[AT_ONCE], values[MOST_POINTS][7], results[10 + 45];
        moments m;
        gather_places(g, n_nodes, cells, i, count);
        gather_temperatures(g, n_nodes, i);
        find_tangents(n, g, tangents);
        for (int first = 0; first < rule->count; first += AT_ONCE) {
            const int n_points = rule->count - first < AT_ONCE ? rule->count - first : AT_ONCE;
            visit_points(g, n_nodes, n_points, rule->N + first, circles);
            for (int q = 0; q < n_points; q++)
                sample_point(n, g, q, tangents, rule->l[first + q], &circles[q], values[first + q]);
        }
        find_moments(n, rule, values, &m);
        combine_moments(n, &m, results);
        if (shares) store_lanes(g->count, n_nodes, results, shares + i * n_nodes);
        store_lanes(g->count, n_pairs, results + n_nodes, weights + i * n_pairs);
    }
}

FEOSM_VECTORISED_WIDE
static void integrate_cells(const feosm_model *model, const feosm_index *cells, feosm_index count,
                            const feosm_medium *medium, double *weights, double *shares)
{
    const feosm_shape shape = model->mesh->cells.shape[cells[0]];
    simplex_rule rule;
    const bool few = medium && medium->physics->shortcuts.few_points &&
                     !feosm_material_is_uniform(feosm_medium_material(medium));
    make_rule(few ? feosm_shapes[shape].linear : shape, &rule);
    cell_group g;
    begin_groups(&g, model, medium);
    if (shape == FEOSM_TRIANGLE6)
        integrate(3, &rule, &g, cells, (size_t)count, weights, shares);
    else
        integrate(4, &rule, &g, cells, (size_t)count, weights, shares);
}

void feosm_curved_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                          const feosm_medium *medium, double *weights, double *shares)
{
    integrate_cells(model, cells, count, medium, weights, shares);
}
