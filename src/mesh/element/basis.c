#include "mesh/element/basis.h"

#include "base/machine.h"
#include "base/vector.h"

#include <string.h>

FEOSM_KERNEL void set_function(feosm_frame *frame, int a, double N, double du, double dv, double dw)
{
    frame->N[a] = N;
    frame->dN[a][0] = du;
    frame->dN[a][1] = dv;
    frame->dN[a][2] = dw;
}

FEOSM_KERNEL void simplex_basis(int dimension, const double *xi, feosm_frame *frame)
{
    set_function(frame, 0, 1, 0, 0, 0);
    for (int d = 0; d < dimension; d++) {
        set_function(frame, d + 1, xi[d], d == 0, d == 1, d == 2);
        frame->N[0] -= xi[d];
        frame->dN[0][d] = -1;
    }
}

static void square_basis(double u, double v, feosm_frame *frame)
{
    set_function(frame, 0, (1 - u) * (1 - v), v - 1, u - 1, 0);
    set_function(frame, 1, u * (1 - v), 1 - v, -u, 0);
    set_function(frame, 2, u * v, v, u, 0);
    set_function(frame, 3, (1 - u) * v, -v, 1 - u, 0);
}

/* Turns the n functions of a base into those of the bottom and the top of a column. */
static void extrude_basis(int n, double w, feosm_frame *frame)
{
    for (int a = 0; a < n; a++) {
        double N = frame->N[a], du = frame->dN[a][0], dv = frame->dN[a][1];
        set_function(frame, a, N * (1 - w), du * (1 - w), dv * (1 - w), -N);
        set_function(frame, a + n, N * w, du * w, dv * w, N);
    }
}

/* A pyramid is a hexahedron whose top is one point, which gives the usual rational basis. */
static void linear_basis(feosm_shape shape, const double *xi, feosm_frame *frame)
{
    if (shape == FEOSM_PRISM) {
        simplex_basis(2, xi, frame);
        extrude_basis(3, xi[2], frame);
    } else if (shape == FEOSM_QUADRANGLE || shape == FEOSM_HEXAHEDRON || shape == FEOSM_PYRAMID) {
        square_basis(xi[0], xi[1], frame);
        if (shape != FEOSM_QUADRANGLE) extrude_basis(4, xi[2], frame);
        if (shape == FEOSM_PYRAMID) set_function(frame, 4, xi[2], 0, 0, 1);
    } else {
        simplex_basis(feosm_shapes[shape].dimension, xi, frame);
    }
}

FEOSM_KERNEL void set_product(feosm_frame *frame, int node, double factor, int a, int b)
{
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): a and b are corners
    frame->N[node] = factor * frame->N[a] * frame->N[b];
    for (int d = 0; d < 3; d++)
        frame->dN[node][d] =
            factor * (frame->dN[a][d] * frame->N[b] + frame->N[a] * frame->dN[b][d]);
}

/* Each node first gets a product of linear functions L: a corner its own L, and any other node
 * that of two opposite corners around it, scaled to 1 there. Going from the inside outwards, each
 * function then loses its values at the nodes that it should vanish at. This gives the
 * space of Bergot, Cohen and Durufle (2010). */
static void quadratic_pyramid_basis(const double *xi, feosm_frame *frame)
{
    const feosm_shape shape = FEOSM_PYRAMID14;
    const feosm_shape_info *info = &feosm_shapes[shape];
    int count[FEOSM_MAX_NODES] = {0};
    unsigned mask[FEOSM_MAX_NODES] = {0};
    linear_basis(info->linear, xi, frame);
    for (int a = 0; a < info->n_nodes; a++) {
        const int *parents = feosm_shape_parents(shape, a)->corners;
        count[a] = feosm_shape_parents(shape, a)->count;
        for (int i = 0; i < count[a]; i++)
            mask[a] |= 1U << parents[i];
        int opposite = feosm_opposite_parent(0, count[a]);
        if (count[a] > 1) set_product(frame, a, count[a] * count[a], parents[0], parents[opposite]);
    }
    for (int a = info->n_nodes - 1; a >= info->n_corners; a--)
        for (int b = 0; b < a; b++) {
            if (mask[b] & ~mask[a]) continue;
            double value = (double)count[b] / count[a];
            if (count[b] > 1) value *= value;
            frame->N[b] -= value * frame->N[a];
            for (int d = 0; d < 3; d++)
                frame->dN[b][d] -= value * frame->dN[a][d];
        }
}

FEOSM_KERNEL void quadratic_simplex_basis(int dimension, const double *xi, feosm_frame *frame)
{
    const int n = dimension + 1;
    simplex_basis(dimension, xi, frame);
#pragma GCC unroll 6
    for (int e = 0; e < n * dimension / 2; e++)
        set_product(frame, n + e, 4, FEOSM_EDGE_ENDS[e][0], FEOSM_EDGE_ENDS[e][1]);
    for (int a = 0; a < n; a++) {
        for (int d = 0; d < 3; d++)
            frame->dN[a][d] *= 4 * frame->N[a] - 1;
        frame->N[a] *= 2 * frame->N[a] - 1;
    }
}

/* The base's functions times those of a line along `axis`. */
static void extrude_quadratic(const feosm_extrusion *extrusion, int axis, const double *xi,
                              feosm_frame *frame)
{
    const double w = xi[axis], L[3] = {(1 - w) * (1 - 2 * w), w * (2 * w - 1), 4 * w * (1 - w)};
    const double dL[3] = {4 * w - 3, 4 * w - 1, 4 - 8 * w};
    feosm_frame base;
    feosm_shape_basis(extrusion->base, xi, &base);
    for (int b = 0; b < feosm_shapes[extrusion->base].n_nodes; b++)
        for (int l = 0; l < 3; l++) {
            const int a = extrusion->nodes[b][l];
            set_function(frame, a, base.N[b] * L[l], base.dN[b][0] * L[l], base.dN[b][1] * L[l], 0);
            frame->dN[a][axis] = base.N[b] * dL[l];
        }
}

void feosm_shape_basis(feosm_shape shape, const double xi[3], feosm_frame *frame)
{
    const feosm_shape_info *info = &feosm_shapes[shape];
    if (info->order == 1)
        linear_basis(shape, xi, frame);
    else if (shape == FEOSM_LINE3)
        quadratic_simplex_basis(1, xi, frame);
    else if (shape == FEOSM_TRIANGLE6)
        quadratic_simplex_basis(2, xi, frame);
    else if (shape == FEOSM_TETRAHEDRON10)
        quadratic_simplex_basis(3, xi, frame);
    else if (shape == FEOSM_PYRAMID14)
        quadratic_pyramid_basis(xi, frame);
    else
        extrude_quadratic(feosm_shape_extrusion(shape), info->dimension - 1, xi, frame);
}

FEOSM_KERNEL void invert_tangents(int dimension, feosm_frame *frame)
{
    double(*t)[3] = frame->tangent, divisor = 0;
    feosm_cross(t[0], t[1], frame->normal);
    memset(frame->dual, 0, sizeof frame->dual);
    if (dimension == 1) {
        memcpy(frame->dual[0], t[0], sizeof t[0]);
        divisor = feosm_dot(t[0], t[0]);
    } else {
        const double *third = dimension == 2 ? frame->normal : t[2];
        feosm_cross(t[1], third, frame->dual[0]);
        feosm_cross(third, t[0], frame->dual[1]);
        if (dimension == 3) memcpy(frame->dual[2], frame->normal, sizeof frame->normal);
        divisor = feosm_dot(frame->normal, third);
    }
    frame->det = dimension == 3 ? divisor : sqrt(divisor);
    double inverse = divisor != 0 ? 1 / divisor : 0;
    for (int d = 0; d < 3; d++)
        for (int k = 0; k < 3; k++)
            frame->dual[d][k] *= inverse;
}

/* Quadratic triangles are most of the facets that are integrated over, and get their own copies of
 * these two, in which `triangle` is a constant and all loops unroll. */
FEOSM_KERNEL void find_frame(const feosm_element *element, bool triangle, const double xi[3],
                             feosm_frame *frame)
{
    const int n_nodes = triangle ? 6 : feosm_shapes[element->shape].n_nodes;
    if (triangle)
        quadratic_simplex_basis(2, xi, frame);
    else
        feosm_shape_basis(element->shape, xi, frame);
    double sum[4][3] = {{0}};
#pragma GCC unroll 5
    for (int a = 1; a < n_nodes; a++)
        for (int k = 0; k < 3; k++) {
            double x = element->x[a][k] - element->x[0][k];
            for (int d = 0; d < (triangle ? 2 : 3); d++)
                // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): all are set
                sum[d][k] += frame->dN[a][d] * x;
            sum[3][k] += frame->N[a] * x;
        }
    memcpy(frame->tangent, sum, sizeof frame->tangent);
    memcpy(frame->offset, sum[3], sizeof frame->offset);
    invert_tangents(triangle ? 2 : feosm_shapes[element->shape].dimension, frame);
}

FEOSM_KERNEL void take_sample(const feosm_element *element, bool triangle,
                              const feosm_rule_point *point, bool with_gradients,
                              feosm_sample *sample)
{
    feosm_frame frame;
    find_frame(element, triangle, point->xi, &frame);
    sample->weight = point->weight * fabs(frame.det);
    for (int k = 0; k < 3; k++)
        sample->x[k] = element->x[0][k] + frame.offset[k];
    for (int a = 0; a < (triangle ? 6 : feosm_shapes[element->shape].n_nodes); a++) {
        const double *dN = frame.dN[a];
        sample->N[a] = frame.N[a];
        for (int k = 0; k < 3 && with_gradients; k++)
            sample->grad[a][k] =
                dN[0] * frame.dual[0][k] + dN[1] * frame.dual[1][k] + dN[2] * frame.dual[2][k];
    }
}

void feosm_element_frame(const feosm_element *element, const double xi[3], feosm_frame *frame)
{
    if (element->shape == FEOSM_TRIANGLE6)
        find_frame(element, true, xi, frame);
    else
        find_frame(element, false, xi, frame);
}

void feosm_element_sample_at(const feosm_element *element, const feosm_rule_point *points,
                             int count, feosm_sample *samples)
{
    for (int i = 0; i < count; i++)
        if (element->shape == FEOSM_TRIANGLE6)
            take_sample(element, true, &points[i], true, &samples[i]);
        else
            take_sample(element, false, &points[i], true, &samples[i]);
}

int feosm_element_sample_values(const feosm_element *element, feosm_rule rule,
                                feosm_sample *samples)
{
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(element->shape, rule, points);
    for (int i = 0; i < count; i++)
        if (element->shape == FEOSM_TRIANGLE6)
            take_sample(element, true, &points[i], false, &samples[i]);
        else
            take_sample(element, false, &points[i], false, &samples[i]);
    return count;
}

int feosm_element_sample(const feosm_element *element, feosm_rule rule, feosm_sample *samples)
{
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(element->shape, rule, points);
    feosm_element_sample_at(element, points, count, samples);
    return count;
}

/* With N_a known at the rule's points, only the area that each stands for is left to find. */
FEOSM_VECTORISED
static double weigh_triangle(const feosm_element *triangle, int power, double *integrals)
{
    enum { POINTS = 6, PADDED = 8 };
    static const double A = 0.44594849091596489, B = 0.091576213509770743; /* as in rules.c */
    const double U[PADDED] = {A, 1 - 2 * A, A, B, 1 - 2 * B, B};
    const double V[PADDED] = {A, A, 1 - 2 * A, B, B, 1 - 2 * B};
    double x[6][3], area[PADDED], measure = 0;
    for (int a = 1; a < 6; a++)
        feosm_subtract(triangle->x[a], triangle->x[0], x[a]);
#pragma omp simd
    for (int i = 0; i < PADDED; i++) {
        const double u = U[i], v = V[i], w = 1 - u - v;
#define ALONG_U(k) ((4 * u - 1) * x[1][k] + 4 * (w - u) * x[3][k] + 4 * v * (x[4][k] - x[5][k]))
#define ALONG_V(k) ((4 * v - 1) * x[2][k] + 4 * (w - v) * x[5][k] + 4 * u * (x[4][k] - x[3][k]))
#define NORMAL(j, k) (ALONG_U(j) * ALONG_V(k) - ALONG_U(k) * ALONG_V(j))
        area[i] = sqrt(NORMAL(1, 2) * NORMAL(1, 2) + NORMAL(2, 0) * NORMAL(2, 0) +
                       NORMAL(0, 1) * NORMAL(0, 1));
    }
    double sums[2][6] = {{0}};
#pragma GCC unroll 6
    for (int i = 0; i < POINTS; i++) {
        const double u = U[i], v = V[i], w = 1 - u - v;
        const double N[6] = {w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1),
                             4 * w * u,       4 * u * v,       4 * v * w};
        const double weight = area[i] * (i < 3 ? 0.11169079483900573 : 0.054975871827660934);
        measure += weight;
        for (int a = 0; a < 6; a++) {
            sums[0][a] += weight * N[a];
            sums[1][a] += weight * (N[a] * N[a]);
        }
    }
    memcpy(integrals, sums[power - 1], sizeof sums[0]);
    return measure;
}

double feosm_triangle_integrate(const feosm_element *triangle, int power, double integrals[6])
{
    return weigh_triangle(triangle, power, integrals);
}

double feosm_element_measure(const feosm_element *element)
{
    const feosm_shape_info *info = &feosm_shapes[element->shape];
    if (element->shape == FEOSM_LINE) return feosm_distance(element->x[0], element->x[1]);
    if (element->shape == FEOSM_TRIANGLE6) return weigh_triangle(element, 1, (double[6]){0});
    feosm_rule rule =
        info->n_nodes == info->dimension + 1 ? FEOSM_RULE_CENTRE : FEOSM_RULE_STANDARD;
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    double measure = 0;
    for (int i = 0, count = feosm_element_sample_values(element, rule, samples); i < count; i++)
        measure += samples[i].weight;
    return measure;
}

double feosm_element_stretch(const feosm_element *element, const feosm_element *other)
{
    const feosm_shape_info *info = &feosm_shapes[element->shape];
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(info->linear, FEOSM_RULE_STANDARD, points);
    for (int a = 0; a < info->n_nodes; a++)
        feosm_shape_node(element->shape, a, points[count++].xi);
    double least = HUGE_VAL;
    for (int i = 0; i < count; i++) {
        feosm_frame own, base;
        feosm_element_frame(element, points[i].xi, &own);
        feosm_element_frame(other, points[i].xi, &base);
        if (base.det == 0) continue; /* a pyramid's apex */
        least = fmin(least, info->dimension == 3
                                ? own.det / base.det
                                : feosm_dot(own.normal, base.normal) / (base.det * base.det));
    }
    return least;
}
