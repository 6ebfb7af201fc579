/* The point of an element that is nearest to a given one. */
#include "mesh/element/basis.h"

#include "base/vector.h"

#include <string.h>

enum { MAX_STEPS = 30 };

/* Gauss-Newton steps towards the foot of x on the element, continued past its sides. Returns
 * whether they settled. */
static bool project(const feosm_element *element, const double x[3], feosm_frame *frame,
                    double miss[3], double xi[3])
{
    feosm_rule_point at;
    feosm_rule_points(element->shape, FEOSM_RULE_CENTRE, &at);
    double change = HUGE_VAL;
    for (int step = 0; step < MAX_STEPS; step++) {
        feosm_element_frame(element, at.xi, frame);
        for (int k = 0; k < 3; k++)
            miss[k] = x[k] - element->x[0][k] - frame->offset[k];
        memcpy(xi, at.xi, sizeof at.xi);
        if (frame->det == 0) return false;
        if (change < 1e-9) return true;
        change = 0;
        for (int d = 0; d < 3; d++) {
            double move = feosm_dot(frame->dual[d], miss);
            at.xi[d] += move;
            change += fabs(move);
        }
    }
    return false;
}

void feosm_element_project(const feosm_element *element, const double x[3], feosm_frame *frame)
{
    double miss[3], xi[3];
    project(element, x, frame, miss, xi);
}

static double locate_on_line(const feosm_element *line, const double x[3], double *N)
{
    double along[3], miss[3];
    feosm_subtract(line->x[1], line->x[0], along);
    feosm_subtract(x, line->x[0], miss);
    double square = feosm_dot(along, along);
    N[1] = square > 0 ? fmin(fmax(feosm_dot(miss, along) / square, 0), 1) : 0;
    N[0] = 1 - N[1];
    for (int k = 0; k < 3; k++)
        miss[k] -= N[1] * along[k];
    return sqrt(feosm_dot(miss, miss));
}

static double locate_on_ends(const feosm_element *line, const double x[3], double *N)
{
    double distance[2] = {feosm_distance(line->x[0], x), feosm_distance(line->x[1], x)};
    int nearer = distance[1] < distance[0];
    N[nearer] = 1;
    return distance[nearer];
}

static double locate_on_sides(const feosm_element *element, const double x[3], double *N)
{
    const feosm_shape_info *info = &feosm_shapes[element->shape];
    double least = HUGE_VAL;
    for (int s = 0; s < info->n_sides; s++) {
        feosm_element side = {0};
        side.shape = info->side_shape[s];
        double on_side[FEOSM_MAX_NODES];
        int n = feosm_shapes[side.shape].n_nodes;
        for (int k = 0; k < n; k++)
            memcpy(side.x[k], element->x[info->side_nodes[s][k]], sizeof side.x[k]);
        double distance = feosm_element_locate(&side, x, on_side);
        if (s > 0 && !(distance < least)) continue;
        least = distance;
        memset(N, 0, FEOSM_MAX_NODES * sizeof *N);
        for (int k = 0; k < n; k++)
            N[info->side_nodes[s][k]] = on_side[k];
    }
    return least;
}

double feosm_element_locate(const feosm_element *element, const double x[3],
                            double N[FEOSM_MAX_NODES])
{
    const feosm_shape_info *info = &feosm_shapes[element->shape];
    memset(N, 0, FEOSM_MAX_NODES * sizeof *N);
    if (element->shape == FEOSM_LINE) return locate_on_line(element, x, N);
    feosm_frame frame, corners;
    double miss[3], xi[3];
    bool inside = project(element, x, &frame, miss, xi);
    feosm_shape_basis(info->linear, xi, &corners);
    for (int a = 0; a < info->n_corners; a++)
        inside = inside && corners.N[a] >= -1e-14;
    if (!inside)
        return info->dimension == 1 ? locate_on_ends(element, x, N)
                                    : locate_on_sides(element, x, N);
    memcpy(N, frame.N, info->n_nodes * sizeof *N);
    if (info->dimension == 1) return sqrt(feosm_dot(miss, miss));
    return info->dimension == 3 ? 0 : fabs(feosm_dot(miss, frame.normal)) / frame.det;
}
