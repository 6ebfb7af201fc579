#include "mesh/search/piece.h"

#include "base/vector.h"
#include "mesh/element/basis.h"

#include <string.h>

enum { MAX_STEPS = 20 };

double feosm_piece_reference_measure(const feosm_piece *piece, int dimension)
{
    const double *p = piece->xi[0], *q = piece->xi[1], *r = piece->xi[2];
    if (dimension == 1) return fabs(q[0] - p[0]);
    return fabs((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])) / 2;
}

int feosm_piece_sample(const feosm_element *facet, const feosm_piece *piece, feosm_rule rule,
                       feosm_sample *samples)
{
    const feosm_shape_info *info = &feosm_shapes[facet->shape];
    feosm_shape simplex = info->dimension == 1 ? FEOSM_LINE : FEOSM_TRIANGLE;
    const double *origin = piece->xi[0];
    const double u[2] = {piece->xi[1][0] - origin[0], piece->xi[1][1] - origin[1]};
    const double v[2] = {piece->xi[2][0] - origin[0], piece->xi[2][1] - origin[1]};
    double factor =
        piece->scale * info->dimension * feosm_piece_reference_measure(piece, info->dimension);
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(feosm_shape_of_order(simplex, info->order), rule, points);
    for (feosm_rule_point *p = points; p < points + count; p++)
        *p = (feosm_rule_point){{origin[0] + p->xi[0] * u[0] + p->xi[1] * v[0],
                                 origin[1] + p->xi[0] * u[1] + p->xi[1] * v[1]},
                                factor * p->weight};
    feosm_element_sample_at(facet, points, count, samples);
    return count;
}

bool feosm_facet_is_straight(const feosm_element *facet)
{
    const feosm_shape_info *info = &feosm_shapes[facet->shape];
    for (int a = info->n_corners; a < info->n_nodes; a++) {
        double xi[3], N[FEOSM_MAX_SIDE_CORNERS], x[3];
        feosm_shape_node(facet->shape, a, xi);
        feosm_facet_flat_basis(facet, xi, N, x);
        if (feosm_distance(x, facet->x[a]) > 1e-9 * feosm_distance(facet->x[0], facet->x[1]))
            return false;
    }
    return true;
}

void feosm_facet_flat_basis(const feosm_element *facet, const double xi[2], double *N, double x[3])
{
    int n = feosm_shapes[facet->shape].n_corners;
    double u = xi[0], v = n > 2 ? xi[1] : 0;
    double uv = n == 4 ? (fabs(u + v - 1) - fabs(u - v) + 2 * (u + v) - 1) / 4 : 0;
    N[0] = 1 - u - v + uv;
    N[1] = u - uv;
    if (n == 4) N[2] = uv;
    if (n > 2) N[n - 1] = v - uv;
    for (int k = 0; k < 3; k++) {
        x[k] = facet->x[0][k];
        for (int a = 1; a < n; a++)
            x[k] += N[a] * (facet->x[a][k] - facet->x[0][k]);
    }
}

double feosm_piece_flat_measure(const feosm_element *facet, const feosm_piece *piece)
{
    int dimension = feosm_shapes[facet->shape].dimension;
    double N[FEOSM_MAX_SIDE_CORNERS], x[3][3] = {{0}}, u[3], v[3], normal[3];
    for (int a = 0; a <= dimension; a++)
        feosm_facet_flat_basis(facet, piece->xi[a], N, x[a]);
    if (dimension == 1) return feosm_distance(x[0], x[1]);
    feosm_subtract(x[1], x[0], u);
    feosm_subtract(x[2], x[0], v);
    feosm_cross(u, v, normal);
    return sqrt(feosm_dot(normal, normal)) / 2;
}

bool feosm_element_foot(const feosm_element *element, const double x[3], double xi[3], double *N)
{
    feosm_frame frame;
    double at[3] = {xi[0], xi[1], xi[2]}, miss[3], change = HUGE_VAL;
    for (int step = 0; step < MAX_STEPS && change > 1e-8; step++) {
        feosm_element_frame(element, at, &frame);
        for (int k = 0; k < 3; k++)
            miss[k] = x[k] - element->x[0][k] - frame.offset[k];
        change = frame.det == 0 ? HUGE_VAL : 0;
        for (int d = 0; d < 3; d++) {
            at[d] += feosm_dot(frame.dual[d], miss);
            change += fabs(feosm_dot(frame.dual[d], miss));
        }
    }
    bool settled = change <= 1e-8;
    if (settled) memcpy(xi, at, sizeof at);
    feosm_shape_basis(element->shape, xi, &frame);
    memcpy(N, frame.N, feosm_shapes[element->shape].n_nodes * sizeof *N);
    return settled;
}
