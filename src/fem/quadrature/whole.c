/* Each lane is a point. */
#include "fem/quadrature/whole.h"

#include "fem/kernel.h"

#include <math.h>

/* LANES points of a rule; those past its count have no weight. */
typedef struct {
    double weight[LANES];
    double N[FEOSM_MAX_NODES][4][LANES]; /* the value, and then the slopes */
} point_group;

typedef struct feosm_whole_rule {
    int count, n_nodes;
    const point_group *groups;
} whole_rule;

struct feosm_whole_rules {
    whole_rule of[FEOSM_SHAPES][2];
};

static whole_rule make_rule(feosm_shape shape, int order, feosm_pool *pool, feosm_error *err)
{
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    const int count =
        feosm_rule_points(feosm_shape_of_order(shape, order), FEOSM_RULE_STANDARD, points);
    point_group *groups = FEOSM_POOL_NEW(pool, point_group, (count + LANES - 1) / LANES, err);
    for (int q = 0; groups && q < count; q++) {
        feosm_frame frame;
        feosm_shape_basis(shape, points[q].xi, &frame);
        groups[q / LANES].weight[q % LANES] = points[q].weight;
        for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
            for (int d = 0; d <= feosm_shapes[shape].dimension; d++)
                groups[q / LANES].N[a][d][q % LANES] = d ? frame.dN[a][d - 1] : frame.N[a];
    }
    return (whole_rule){count, feosm_shapes[shape].n_nodes, groups};
}

const feosm_whole_rules *feosm_whole_rules_make(const feosm_mesh *mesh, feosm_pool *pool,
                                                feosm_error *err)
{
    feosm_whole_rules *rules = FEOSM_POOL_NEW(pool, feosm_whole_rules, 1, err);
    for (int shape = 0; rules && shape < FEOSM_SHAPES; shape++) {
        const feosm_shape_info *info = &feosm_shapes[shape];
        if (info->order != mesh->order || info->dimension > mesh->dimension) continue;
        for (int order = info->order; order <= 2; order++)
            rules->of[shape][order - 1] = make_rule(shape, order, pool, err);
    }
    return err->status ? NULL : rules;
}

const feosm_whole_rule *feosm_whole_rule_of(const feosm_whole_rules *rules, feosm_shape shape,
                                            int order)
{
    return &rules->of[shape][order - 1];
}

int feosm_whole_count(const feosm_whole_rule *rule)
{
    return rule->count;
}

void feosm_whole_basis(const feosm_whole_rule *rule, double *N)
{
    for (int q = 0; q < rule->count; q++)
        for (int a = 0; a < rule->n_nodes; a++)
            *N++ = rule->groups[q / LANES].N[a][0][q % LANES];
}

/* Fills x with the offset from the first node, or for d > 0 with its slope along xi_(d - 1). */
KERNEL void interpolate(const feosm_element *element, const point_group *group, int d, lanes x[3])
{
    lanes N;
    x[0] = x[1] = x[2] = (lanes){0};
    for (int a = 1; a < feosm_shapes[element->shape].n_nodes; a++) {
        memcpy(&N, group->N[a][d], sizeof N);
        UNROLLED (int k = 0; k < 3; k++)
            x[k] += N * (element->x[a][k] - element->x[0][k]);
    }
}

KERNEL void find_determinants(const feosm_cube *cube, const point_group *group, lanes *det)
{
    lanes span[3], first[3], next[3]; /* the tangent of a line, or else the normal of a surface */
    interpolate(&cube->element, group, 1, span);
    if (cube->dimension > 1) {
        memcpy(first, span, sizeof first);
        interpolate(&cube->element, group, 2, next);
        cross_lanes(first, next, span);
    }
    if (cube->dimension == 3) {
        interpolate(&cube->element, group, 3, next);
        dot_lanes(span, next, det);
    } else {
        dot_lanes(span, span, det);
    }
    for (int k = 0; k < LANES; k++)
        (*det)[k] = cube->dimension == 3 ? fabs((*det)[k]) : sqrt((*det)[k]);
}

FEOSM_VECTORISED
static void place(const feosm_cube *cube, whole_rule rule, feosm_points *at, double *measures)
{
    for (int first = 0; first < rule.count; first += LANES) {
        const point_group *group = &rule.groups[first / LANES];
        lanes x[3], det = cube->det + (lanes){0}, weight;
        interpolate(&cube->element, group, 0, x);
        UNROLLED (int k = 0; k < 3; k++) {
            x[k] += cube->element.x[0][k];
            memcpy(at->x[k] + first, &x[k], sizeof x[k]);
        }
        if (!(cube->det > 0)) find_determinants(cube, group, &det);
        memcpy(&weight, group->weight, sizeof weight);
        weight *= det;
        memcpy(measures + first, &weight, sizeof weight);
    }
}

void feosm_whole_place(const feosm_whole_rule *rule, const feosm_cube *cube, feosm_points *at,
                       double measures[FEOSM_BATCH])
{
    place(cube, *rule, at, measures);
    at->count = rule->count;
    for (int q = 0; q < rule->count && cube->model->axisymmetric; q++)
        measures[q] *= feosm_model_circumference(cube->model, (double[3]){at->x[0][q]});
}

/* The sum of amounts[point] N_a. */
KERNEL double test_with(whole_rule rule, int a, const double *amounts)
{
    lanes sum = {0}, amount, N;
    for (int first = 0; first < rule.count; first += LANES) {
        memcpy(&amount, amounts + first, sizeof amount);
        memcpy(&N, rule.groups[first / LANES].N[a][0], sizeof N);
        sum += amount * N;
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

FEOSM_VECTORISED
static void distribute(whole_rule rule, const double *amounts, double *vector, double *matrix)
{
    for (int a = 0; vector && a < rule.n_nodes; a++)
        vector[a] += test_with(rule, a, amounts);
    for (int a = 0; matrix && a < rule.n_nodes; a++) {
        double own[FEOSM_BATCH];
        for (int first = 0; first < rule.count; first += LANES)
            for (int k = 0; k < LANES; k++)
                own[first + k] = amounts[first + k] * rule.groups[first / LANES].N[a][0][k];
        for (int b = 0; b <= a; b++)
            *matrix++ += test_with(rule, b, own);
    }
}

void feosm_whole_distribute(const feosm_whole_rule *rule, const double amounts[FEOSM_BATCH],
                            double *vector, double *matrix)
{
    distribute(*rule, amounts, vector, matrix);
}
