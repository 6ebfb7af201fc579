/* The base has nb nodes and points. Below, h is a point of the line and l a node of it, and q a
 * point of the base and b a node of it. */
#include "fem/extruded.h"

#include "fem/metric.h"
#include "mesh/element/basis.h"

enum { MOST = FEOSM_MAX_SIDE_NODES };

/* Kernels take the dimension and nb as constants. */
#define FOR_SHAPE(kernel, rule, ...)                                                               \
    ((rule)->shape == FEOSM_QUADRANGLE9 ? kernel(rule, 2, 3, __VA_ARGS__)                          \
     : (rule)->shape == FEOSM_PRISM18   ? kernel(rule, 3, 6, __VA_ARGS__)                          \
                                        : kernel(rule, 3, 9, __VA_ARGS__))

void feosm_extruded_rule_make(feosm_shape shape, feosm_extruded_rule *rule)
{
    feosm_rule_point line[FEOSM_MAX_SAMPLES], base[FEOSM_MAX_SAMPLES];
    feosm_frame frame;
    *rule = (feosm_extruded_rule){shape, .extrusion = feosm_shape_extrusion(shape)};
    const int nb = feosm_rule_points(rule->extrusion->base, FEOSM_RULE_STANDARD, base);
    for (int h = feosm_rule_points(FEOSM_LINE3, FEOSM_RULE_STANDARD, line); h-- > 0;) {
        feosm_shape_basis(FEOSM_LINE3, line[h].xi, &frame);
        for (int l = 0; l < 3; l++) {
            rule->L[0][h][l] = frame.N[l];
            rule->L[1][h][l] = frame.dN[l][0];
        }
        for (int q = 0; q < nb; q++)
            rule->weight[h][q] = line[h].weight * base[q].weight;
    }
    for (int q = 0; q < nb; q++) {
        feosm_shape_basis(rule->extrusion->base, base[q].xi, &frame);
        for (int b = 0; b < nb; b++)
            for (int d = 0; d < 3; d++)
                rule->B[d][q][b] = d ? frame.dN[b][d - 1] : frame.N[b];
        for (int h = 0; h < 3; h++)
            for (int i = 0; i < 3 * nb; i++)
                rule->N[h][q][rule->extrusion->nodes[i / 3][i % 3]] =
                    frame.N[i / 3] * rule->L[0][h][i % 3];
    }
}

/* The factors of a basis function's slope along xi_d are B[base_part][q][b] L[line_part][h][l]. */
KERNEL int line_part(int dimension, int d)
{
    return d == dimension - 1;
}

KERNEL int base_part(int dimension, int d)
{
    return d == dimension - 1 ? 0 : d + 1;
}

/* Fills slopes[q][d] at one height, from values by node. */
KERNEL void differentiate(const feosm_extruded_rule *rule, int dimension, int nb, int h,
                          const lanes *values, lanes slopes[][3])
{
    lanes layer[2][MOST];
    for (int b = 0; b < nb; b++) {
        const uint8_t *nodes = rule->extrusion->nodes[b];
        UNROLLED (int k = 0; k < 2; k++)
            layer[k][b] = rule->L[k][h][0] * values[nodes[0]] +
                          rule->L[k][h][1] * values[nodes[1]] + rule->L[k][h][2] * values[nodes[2]];
    }
    for (int q = 0; q < nb; q++)
        UNROLLED (int d = 0; d < dimension; d++) {
            const double *B = rule->B[base_part(dimension, d)][q];
            const lanes *own = layer[line_part(dimension, d)];
            lanes sum = B[0] * own[0];
            UNROLLED (int b = 1; b < nb; b++)
                sum += B[b] * own[b];
            slopes[q][d] = sum;
        }
}

/* Its transpose: subtracts from sums[node] the products of fluxes[q][d] and the node's slopes. */
KERNEL void subtract_tested(const feosm_extruded_rule *rule, int dimension, int nb, int h,
                            lanes fluxes[][3], lanes *sums)
{
    for (int b = 0; b < nb; b++) {
        lanes part[3] = {0};
        UNROLLED (int q = 0; q < nb; q++)
            UNROLLED (int d = 0; d < dimension; d++)
                part[d] += rule->B[base_part(dimension, d)][q][b] * fluxes[q][d];
        const lanes across = dimension == 3 ? part[0] + part[1] : part[0];
        UNROLLED (int l = 0; l < 3; l++)
            sums[rule->extrusion->nodes[b][l]] -=
                rule->L[0][h][l] * across + rule->L[1][h][l] * part[dimension - 1];
    }
}

/* ---- The metrics ---- */

KERNEL void weigh_layer(const feosm_extruded_rule *rule, int dimension, int nb, int h,
                        cell_group *g, lanes *metrics, lanes *shares)
{
    lanes slopes[3][MOST][3], weights[MOST];
    for (int k = 0; k < 3; k++)
        differentiate(rule, dimension, nb, h, g->x[k], slopes[k]);
    visit_points(g, 3 * nb, nb, rule->N[h], weights);
    for (int q = 0; q < nb; q++, metrics += dimension * (dimension + 1) / 2) {
        lanes tangent[3][3];
        UNROLLED (int i = 0; i < 3 * dimension; i++)
            tangent[i / 3][i % 3] = slopes[i % 3][q][i / 3];
        weights[q] *= rule->weight[h][q];
        find_metric(g, q, dimension, tangent, &weights[q], metrics);
    }
    for (int b = 0; b < nb; b++) {
        lanes sum = {0};
        UNROLLED (int q = 0; q < nb; q++)
            sum += rule->B[0][q][b] * weights[q];
        UNROLLED (int l = 0; l < 3; l++)
            shares[rule->extrusion->nodes[b][l]] += rule->L[0][h][l] * sum;
    }
}

KERNEL void weigh_cells(const feosm_extruded_rule *rule, int dimension, int nb, cell_group *g,
                        const feosm_index *cells, size_t count, double *metrics, double *shares)
{
    const int n = 3 * nb, in_layer = nb * dimension * (dimension + 1) / 2;
    for (size_t i = 0; i < count; i += LANES) {
        lanes own[6 * FEOSM_MAX_NODES], own_shares[FEOSM_MAX_NODES] = {0};
        gather_places(g, n, cells, i, count);
        gather_temperatures(g, n, i);
        for (int h = 0; h < 3; h++)
            weigh_layer(rule, dimension, nb, h, g, own + h * in_layer, own_shares);
        store_lanes(g->count, 3 * in_layer, own, metrics + i * 3 * in_layer);
        if (shares) store_lanes(g->count, n, own_shares, shares + i * n);
    }
}

FEOSM_VECTORISED_WIDE
static void weigh(const feosm_model *model, const feosm_index *cells, feosm_index count,
                  const feosm_medium *medium, double *metrics, double *shares)
{
    feosm_extruded_rule rule;
    feosm_extruded_rule_make(model->mesh->cells.shape[cells[0]], &rule);
    cell_group g;
    begin_groups(&g, model, medium);
    FOR_SHAPE(weigh_cells, &rule, &g, cells, (size_t)count, metrics, shares);
}

void feosm_extruded_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                            const feosm_medium *medium, double *metrics, double *shares)
{
    weigh(model, cells, count, medium, metrics, shares);
}

/* ---- What follows from them ---- */

/* Fills G[q * size + metric_index(d, e)] at one height. */
KERNEL void load_layer(int dimension, int nb, int h, const double *const metrics[LANES], lanes *G)
{
    const int in_layer = nb * dimension * (dimension + 1) / 2;
    load_lanes(metrics, h * in_layer, in_layer, G);
}

KERNEL const lanes *metric_at(int dimension, const lanes *G, int q, int d, int e)
{
    return &G[q * dimension * (dimension + 1) / 2 + metric_index(d, e)];
}

KERNEL void find_gains(const feosm_extruded_rule *rule, int dimension, int nb,
                       const double *const metrics[LANES], const lanes *T, lanes *gain)
{
    lanes rise[FEOSM_MAX_NODES], G[6 * MOST + LANES], slopes[MOST][3], fluxes[MOST][3];
    for (int a = 0; a < 3 * nb; a++) {
        rise[a] = T[a] - T[0];
        gain[a] = (lanes){0};
    }
    for (int h = 0; h < 3; h++) {
        load_layer(dimension, nb, h, metrics, G);
        differentiate(rule, dimension, nb, h, rise, slopes);
        for (int q = 0; q < nb; q++)
            UNROLLED (int d = 0; d < dimension; d++) {
                fluxes[q][d] = *metric_at(dimension, G, q, d, 0) * slopes[q][0];
                UNROLLED (int e = 1; e < dimension; e++)
                    fluxes[q][d] += *metric_at(dimension, G, q, d, e) * slopes[q][e];
            }
        subtract_tested(rule, dimension, nb, h, fluxes, gain);
    }
}

FEOSM_VECTORISED_WIDE
static void gains(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                  const lanes *T, lanes *gain)
{
    FOR_SHAPE(find_gains, rule, metrics, T, gain);
}

void feosm_extruded_gains(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                          const lanes *T, lanes *gain)
{
    gains(rule, metrics, T, gain);
}

/* Fills K[k][m] with the stiffness of one layer between the nodes b and c of the base, where the
 * first is to be multiplied by L[k] and the second by L[m]. */
KERNEL void couple(const feosm_extruded_rule *rule, int dimension, int nb, const lanes *G, int b,
                   int c, lanes K[2][2])
{
    K[0][0] = K[0][1] = K[1][0] = K[1][1] = (lanes){0};
    for (int q = 0; q < nb; q++)
        UNROLLED (int i = 0; i < dimension * dimension; i++) {
            const int d = i / dimension, e = i % dimension;
            K[line_part(dimension, d)][line_part(dimension, e)] +=
                rule->B[base_part(dimension, d)][q][b] * rule->B[base_part(dimension, e)][q][c] *
                *metric_at(dimension, G, q, d, e);
        }
}

/* The whole stiffness between the nodes l and m of the line over those two, from K by height. */
KERNEL void join_layers(const feosm_extruded_rule *rule, lanes K[3][2][2], int l, int m, lanes *sum)
{
    *sum = (lanes){0};
    UNROLLED (int h = 0; h < 3; h++)
        UNROLLED (int i = 0; i < 4; i++)
            *sum += rule->L[i / 2][h][l] * rule->L[i % 2][h][m] * K[h][i / 2][i % 2];
}

KERNEL void find_diagonal(const feosm_extruded_rule *rule, int dimension, int nb,
                          const double *const metrics[LANES], lanes *sum)
{
    lanes G[3][6 * MOST + LANES], K[3][2][2];
    for (int h = 0; h < 3; h++)
        load_layer(dimension, nb, h, metrics, G[h]);
    for (int b = 0; b < nb; b++) {
        for (int h = 0; h < 3; h++)
            couple(rule, dimension, nb, G[h], b, b, K[h]);
        for (int l = 0; l < 3; l++)
            join_layers(rule, K, l, l, &sum[rule->extrusion->nodes[b][l]]);
    }
}

FEOSM_VECTORISED_WIDE
static void diagonal(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                     lanes *sum)
{
    FOR_SHAPE(find_diagonal, rule, metrics, sum);
}

void feosm_extruded_diagonal(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                             lanes *sum)
{
    diagonal(rule, metrics, sum);
}

uint64_t feosm_extruded_select(const feosm_extruded_rule *rule, const uint64_t *pairs)
{
    const int nb = feosm_shapes[rule->shape].n_nodes / 3;
    uint64_t selected = 0;
    for (int b = 0, bit = 0; b < nb; b++)
        for (int c = 0; c <= b; c++, bit++)
            for (int i = 0; i < 9; i++) {
                const int one = rule->extrusion->nodes[b][i / 3];
                const int other = rule->extrusion->nodes[c][i % 3];
                const int pair = feosm_pair_index(one, other);
                if (one != other) selected |= (pairs[pair / 64] >> pair % 64 & 1) << bit;
            }
    return selected;
}

KERNEL void find_pairs(const feosm_extruded_rule *rule, int dimension, int nb,
                       const double *const metrics[LANES], uint64_t selected, double *weights)
{
    const int n_pairs = 3 * nb * (3 * nb - 1) / 2;
    lanes G[3][6 * MOST + LANES], K[3][2][2], sum;
    for (int h = 0; h < 3; h++)
        load_layer(dimension, nb, h, metrics, G[h]);
    for (int b = 0; b < nb; b++)
        for (int c = 0; c <= b; c++, selected /= 2) {
            if (selected % 2 == 0) continue;
            for (int h = 0; h < 3; h++)
                couple(rule, dimension, nb, G[h], b, c, K[h]);
            UNROLLED (int i = 0; i < 9; i++) {
                if (b == c && i / 3 <= i % 3) continue;
                const int pair = feosm_pair_index(rule->extrusion->nodes[b][i / 3],
                                                  rule->extrusion->nodes[c][i % 3]);
                join_layers(rule, K, i / 3, i % 3, &sum);
                UNROLLED (int k = 0; k < LANES; k++)
                    weights[k * n_pairs + pair] = -sum[k];
            }
        }
}

FEOSM_VECTORISED_WIDE
static void pairs(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                  uint64_t selected, double *weights)
{
    FOR_SHAPE(find_pairs, rule, metrics, selected, weights);
}

void feosm_extruded_pairs(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                          uint64_t selected, double *weights)
{
    pairs(rule, metrics, selected, weights);
}
