/* With barycentric coordinates l, a corner's basis function is l_i (2 l_i - 1) and an edge's is
 * 4 l_i l_j. Their gradients are linear in l, so every integral is a sum of the linear cell's. */
#include "fem/quadratic.h"

#include "base/machine.h"
#include "mesh/element/basis.h"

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

/* ---- Straight cells ---- */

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

/* ---- Curved cells, in which each lane is a point of the rule ---- */

typedef struct {
    lanes l[4], weight;
    lanes slope[4][3]; /* grad l_i */
    lanes N[10], grad[10][3];
} points;

KERNEL void cross(const lanes *a, const lanes *b, lanes *out)
{
    UNROLLED (int k = 0; k < 3; k++)
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* Lanes past the rule's end repeat its first point, without weight. */
KERNEL void take_points(const feosm_rule_point *rule, int first, int count, points *p)
{
    const feosm_rule_point *at[LANES];
    double weight[LANES];
    UNROLLED (int k = 0; k < LANES; k++) {
        at[k] = first + k < count ? &rule[first + k] : rule;
        weight[k] = first + k < count ? at[k]->weight : 0;
    }
    p->weight = (lanes){weight[0], weight[1], weight[2], weight[3]};
    UNROLLED (int d = 0; d < 3; d++)
        p->l[d + 1] = (lanes){at[0]->xi[d], at[1]->xi[d], at[2]->xi[d], at[3]->xi[d]};
    p->l[0] = 1 - p->l[1] - p->l[2] - p->l[3];
}

/* Finds the slopes, and puts |det J| into the weight. `x` is measured from the first corner. */
KERNEL void map_points(int n, double x[][3], points *p)
{
    lanes along[4][3], tangent[3][3]; /* dx/dl_i, and dx/dxi_d */
    UNROLLED (int k = 0; k < 3; k++) {
        UNROLLED (int i = 0; i < n; i++)
            along[i][k] = x[i][k] * (4 * p->l[i] - 1);
        UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
            int i = FEOSM_EDGE_ENDS[e][0], j = FEOSM_EDGE_ENDS[e][1];
            along[i][k] += 4 * x[n + e][k] * p->l[j];
            along[j][k] += 4 * x[n + e][k] * p->l[i];
        }
        UNROLLED (int i = 1; i < n; i++)
            tangent[i - 1][k] = along[i][k] - along[0][k];
    }
    if (n == 3) cross(tangent[0], tangent[1], tangent[2]);
    UNROLLED (int d = 0; d < n - 1; d++)
        cross(tangent[(d + 1) % 3], tangent[(d + 2) % 3], p->slope[d + 1]);
    lanes det = tangent[0][0] * p->slope[1][0] + tangent[0][1] * p->slope[1][1] +
                tangent[0][2] * p->slope[1][2];
    lanes inverse = 1 / det;
    UNROLLED (int k = 0; k < LANES; k++)
        det[k] = n == 3 ? sqrt(fabs(det[k])) : fabs(det[k]);
    p->weight *= det;
    UNROLLED (int k = 0; k < 3; k++) {
        p->slope[0][k] = (lanes){0};
        UNROLLED (int i = 1; i < n; i++) {
            p->slope[i][k] *= inverse;
            p->slope[0][k] -= p->slope[i][k];
        }
    }
}

KERNEL void evaluate_basis(int n, points *p)
{
    UNROLLED (int i = 0; i < n; i++) {
        p->N[i] = p->l[i] * (2 * p->l[i] - 1);
        UNROLLED (int k = 0; k < 3; k++)
            p->grad[i][k] = (4 * p->l[i] - 1) * p->slope[i][k];
    }
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        int i = FEOSM_EDGE_ENDS[e][0], j = FEOSM_EDGE_ENDS[e][1];
        p->N[n + e] = 4 * p->l[i] * p->l[j];
        UNROLLED (int k = 0; k < 3; k++)
            p->grad[n + e][k] = 4 * p->l[i] * p->slope[j][k] + 4 * p->l[j] * p->slope[i][k];
    }
}

KERNEL void sweep_points(int n_nodes, const feosm_model *model, double x[][3], double first_radius,
                         points *p)
{
    lanes radius = first_radius + (lanes){0};
    UNROLLED (int a = 1; a < n_nodes; a++)
        radius += x[a][0] * p->N[a];
    for (int k = 0; k < LANES; k++)
        p->weight[k] *= feosm_model_circumference(model, (double[3]){radius[k]});
}

KERNEL void add_points(int n_nodes, const points *p, double (*tensor)[3], lanes *weights,
                       lanes *shares)
{
    UNROLLED (int a = 0; a < n_nodes; a++) {
        const lanes *grad = p->grad[a];
        lanes flux[3];
        shares[a] += p->weight * p->N[a];
        UNROLLED (int k = 0; k < 3; k++)
            flux[k] = p->weight * (tensor ? tensor[k][0] * grad[0] + tensor[k][1] * grad[1] +
                                                tensor[k][2] * grad[2]
                                          : grad[k]);
        UNROLLED (int b = 0; b < a; b++, weights++)
            *weights = *weights - flux[0] * p->grad[b][0] - flux[1] * p->grad[b][1] -
                       flux[2] * p->grad[b][2];
    }
}

KERNEL void integrate(int n, const feosm_model *model, feosm_index cell, double (*tensor)[3],
                      double *weights, double *shares)
{
    const int n_nodes = n * (n + 1) / 2, n_pairs = n_nodes * (n_nodes - 1) / 2;
    feosm_index first = model->mesh->cells.start[cell];
    const double *origin = feosm_corner_position(model->mesh, first);
    double x[10][3];
    UNROLLED (int a = 0; a < n_nodes; a++)
        UNROLLED (int k = 0; k < 3; k++)
            x[a][k] = feosm_corner_position(model->mesh, first + a)[k] - origin[k];
    feosm_rule_point rule[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(model->mesh->cells.shape[cell], FEOSM_RULE_STANDARD, rule);
    lanes sums[10 + 45];
    for (int i = 0; i < n_nodes + n_pairs; i++)
        sums[i] = (lanes){0};
    for (int done = 0; done < count; done += LANES) {
        points p;
        take_points(rule, done, count, &p);
        map_points(n, x, &p);
        evaluate_basis(n, &p);
        if (model->axisymmetric) sweep_points(n_nodes, model, x, origin[0], &p);
        add_points(n_nodes, &p, tensor, sums + n_nodes, sums);
    }
    for (int i = 0; i < n_nodes + n_pairs; i++)
        *(i < n_nodes ? &shares[i] : &weights[i - n_nodes]) =
            (sums[i][0] + sums[i][2]) + (sums[i][1] + sums[i][3]);
}

FEOSM_VECTORISED
static void integrate_cell(const feosm_model *model, feosm_index cell, double (*tensor)[3],
                           double *weights, double *shares)
{
    if (model->mesh->cells.shape[cell] == FEOSM_TRIANGLE6)
        integrate(3, model, cell, tensor, weights, shares);
    else
        integrate(4, model, cell, tensor, weights, shares);
}

void feosm_quadratic_weights(const feosm_model *model, feosm_index cell, double (*tensor)[3],
                             double *weights, double *shares)
{
    integrate_cell(model, cell, tensor, weights, shares);
}
