#include "fem/quadrature/subcell.h"

#include "base/vector.h"
#include "fem/quadrature/whole.h"
#include "formula/jumps.h"

typedef struct {
    double x, weight;
} gauss_point;

/* The lower halves of the Gauss-Legendre rules of 2 to 9 points on [-1/2, 1/2]. */
static const gauss_point GAUSS[8][5] = {
    {{-0.28867513459481287, 0.5}},
    {{-0.3872983346207417, 0.27777777777777785}, {0, 0.44444444444444442}},
    {{-0.43056815579702629, 0.17392742256872684}, {-0.16999052179242813, 0.3260725774312731}},
    {{-0.45308992296933198, 0.11846344252809471},
     {-0.26923465505284155, 0.2393143352496831},
     {0, 0.2844444444444445}},
    {{-0.46623475710157603, 0.085662246189584873},
     {-0.33060469323313224, 0.18038078652406947},
     {-0.11930959304159847, 0.23395696728634569}},
    {{-0.47455395617137924, 0.064742483084435323},
     {-0.37076559279969723, 0.13985269574463829},
     {-0.20292257568869859, 0.19091502525255916},
     {0, 0.20897959183673448}},
    {{-0.48014492824876809, 0.050614268145188344},
     {-0.39833323870681336, 0.11119051722668717},
     {-0.2627662049581645, 0.15685332293894352},
     {-0.09171732124782489, 0.18134189168918088}},
    {{-0.48408011975381304, 0.040637194180787359},
     {-0.41801555366331788, 0.090324080347428559},
     {-0.30668571635029518, 0.13030534820146783},
     {-0.16212671170190446, 0.1561735385200014},
     {0, 0.16511967750062984}}};

/* Nodes are sampled this share of the way to the centre, on the near side of a jump. */
static const double INSIDE = 1e-8;

static bool lasts(const feosm_subcell *box)
{
    return box->to[FEOSM_TIME_AXIS] > box->from[FEOSM_TIME_AXIS];
}

/* An axis that the cube lacks, or time at an instant, has one point of weight 1. */
static int count_along(const feosm_subcell *box, const feosm_cube *cube, int axis)
{
    if (axis == FEOSM_TIME_AXIS) return lasts(box) ? box->points : 1;
    return axis < cube->dimension ? box->points + cube->model->mesh->order - 1 : 1;
}

static gauss_point point_along(const feosm_subcell *box, int axis, int count, int i)
{
    if (count == 1) return (gauss_point){box->from[axis], 1};
    bool upper = 2 * i >= count;
    gauss_point point = GAUSS[count - 2][upper ? count - 1 - i : i];
    double width = box->to[axis] - box->from[axis];
    return (gauss_point){box->from[axis] + width * (0.5 + (upper ? -point.x : point.x)),
                         width * point.weight};
}

bool feosm_subcell_is_whole(const feosm_subcell *box, const feosm_cube *cube)
{
    for (int k = 0; k < cube->dimension; k++)
        if (box->from[k] > 0 || box->to[k] < 1) return false;
    return !cube->piece;
}

double feosm_subcell_measure(const feosm_subcell *box, const feosm_cube *cube)
{
    double u[3] = {0, 0, 0}, x[3];
    double weight = lasts(box) ? box->to[FEOSM_TIME_AXIS] - box->from[FEOSM_TIME_AXIS] : 1;
    for (int k = 0; k < cube->dimension; k++) {
        u[k] = (box->from[k] + box->to[k]) / 2;
        weight *= box->to[k] - box->from[k];
    }
    feosm_rule_point centre = feosm_cube_point(cube, u, weight);
    double N[FEOSM_MAX_NODES];
    return feosm_cube_place(cube, &centre, x, N);
}

void feosm_subcell_hull(const feosm_subcell *box, const feosm_cube *cube, feosm_point *low,
                        feosm_point *high)
{
    *low = (feosm_point){.t = box->from[FEOSM_TIME_AXIS]};
    *high = (feosm_point){.t = box->to[FEOSM_TIME_AXIS]};
    feosm_cube_hull(cube, box->from, box->to, low->x, high->x);
}

static feosm_point point_of(const feosm_points *at, int q)
{
    return (feosm_point){.x = {at->x[0][q], at->x[1][q], at->x[2][q]}, .t = at->t};
}

static void evaluate(const feosm_moments *m, const feosm_points *at, double *values)
{
    if (m->law && !m->along) {
        feosm_law_values(m->law, at, values);
        return;
    }
    for (int q = 0; q < at->count; q++) {
        const feosm_point one = point_of(at, q);
        values[q] = m->law ? feosm_law_derivative(m->law, &one, m->along) : 1;
    }
}

/* Integrates the law over the box's duration, and over places that each stand for a measure. Adds
 * each one's part of that to amounts[place]. */
static void add_places(const feosm_subcell *box, feosm_points *at, const double *measures,
                       feosm_moments *m, double *restrict amounts)
{
    double values[FEOSM_BATCH], integral = 0, size = 0;
    for (int i = 0, count = lasts(box) ? box->points : 1; i < count; i++) {
        const gauss_point moment = point_along(box, FEOSM_TIME_AXIS, count, i);
        at->t = moment.x;
        evaluate(m, at, values);
        for (int q = 0; q < at->count; q++) {
            if (!(fabs(values[q]) <= m->peak) && !isnan(m->peak)) {
                m->peak = isfinite(values[q]) ? fabs(values[q]) : NAN;
                m->peak_at = point_of(at, q);
            }
            if (!isfinite(values[q])) continue;
            const double amount = measures[q] * moment.weight * values[q];
            amounts[q] += amount;
            integral += amount;
            size += fabs(amount);
        }
    }
    m->integral += integral;
    m->size += size;
}

static void distribute(const feosm_cube *cube, const double *N, double amount, feosm_moments *m)
{
    int n = feosm_shapes[cube->element.shape].n_nodes;
    for (int a = 0; m->vector && a < n; a++)
        m->vector[a] += amount * N[a];
    for (int a = 0; m->matrix && a < n; a++)
        for (int b = 0; b <= a; b++)
            m->matrix[a * (a + 1) / 2 + b] += amount * N[a] * N[b];
}

/* Point i of the product of rules of counts[k] points along the first `n_axes` axes. Returns its
 * weight. */
static double product_point(const feosm_subcell *box, int n_axes, const int *counts, int i,
                            double *u)
{
    double weight = 1;
    for (int k = 0; k < n_axes; i /= counts[k++]) {
        gauss_point point = point_along(box, k, counts[k], i % counts[k]);
        u[k] = point.x;
        weight *= point.weight;
    }
    return weight;
}

static void add_whole(const feosm_subcell *box, const feosm_cube *cube, int order, feosm_moments *m)
{
    feosm_points at;
    double measures[FEOSM_BATCH], amounts[FEOSM_BATCH] = {0};
    const feosm_whole_rule *rule = feosm_whole_rule_of(cube->rules, cube->element.shape, order);
    feosm_whole_place(rule, cube, &at, measures);
    add_places(box, &at, measures, m, amounts);
    feosm_whole_distribute(rule, amounts, m->vector, m->matrix);
}

/* Adds the points of a product rule from `first` on, as many as are left or fit in a batch. */
static void add_batch(const feosm_subcell *box, const feosm_cube *cube, const int counts[3],
                      int first, feosm_moments *m)
{
    feosm_points at;
    double measures[FEOSM_BATCH], amounts[FEOSM_BATCH] = {0}, N[FEOSM_BATCH][FEOSM_MAX_NODES];
    const int left = counts[0] * counts[1] * counts[2] - first;
    at.count = left < FEOSM_BATCH ? left : FEOSM_BATCH;
    for (int q = 0; q < at.count; q++) {
        double u[3], x[3], weight = product_point(box, 3, counts, first + q, u);
        const feosm_rule_point point = feosm_cube_point(cube, u, weight);
        measures[q] = feosm_cube_place(cube, &point, x, N[q]);
        for (int k = 0; k < 3; k++)
            at.x[k][q] = x[k];
    }
    add_places(box, &at, measures, m, amounts);
    for (int q = 0; q < at.count; q++)
        distribute(cube, N[q], amounts[q], m);
}

void feosm_subcell_integrate(const feosm_subcell *box, const feosm_cube *cube,
                             feosm_moments *moments)
{
    const int order = feosm_shapes[cube->element.shape].order + box->points - FEOSM_FEWEST_POINTS;
    if (order <= 2 && feosm_subcell_is_whole(box, cube)) {
        add_whole(box, cube, order, moments);
        return;
    }
    int counts[3];
    for (int k = 0; k < 3; k++)
        counts[k] = count_along(box, cube, k);
    for (int first = 0; first < counts[0] * counts[1] * counts[2]; first += FEOSM_BATCH)
        add_batch(box, cube, counts, first, moments);
}

/* The point at u with one coordinate changed. Returns the measure for a unit of the cube. */
static double place_along(const feosm_cube *cube, const double u[FEOSM_AXES], int axis,
                          double coordinate, feosm_point *at, double *N)
{
    double moved[FEOSM_AXES] = {u[0], u[1], u[2], u[3]};
    moved[axis] = coordinate;
    feosm_rule_point point = feosm_cube_point(cube, moved, 1);
    *at = (feosm_point){.t = moved[FEOSM_TIME_AXIS]};
    return feosm_cube_place(cube, &point, at->x, N);
}

/* How position and time change along an axis, at u. Both are at most quadratic in it. */
static feosm_point tangent(const feosm_cube *cube, const double u[FEOSM_AXES], int axis)
{
    feosm_point behind, ahead;
    double N[FEOSM_MAX_NODES];
    place_along(cube, u, axis, u[axis] - 0.5, &behind, N);
    place_along(cube, u, axis, u[axis] + 0.5, &ahead, N);
    feosm_subtract(ahead.x, behind.x, ahead.x);
    ahead.t = axis == FEOSM_TIME_AXIS;
    return ahead;
}

/* Adds the jump on the line through u along an axis, if there is one. Lines along every axis cross
 * it, so each counts by its squared cosine with the jump's normal, and none at a grazing angle. */
static void add_crossing(const feosm_subcell *box, const feosm_cube *cube, double u[FEOSM_AXES],
                         int axis, double weight, feosm_moments *m)
{
    feosm_point from, to;
    double N[FEOSM_MAX_NODES];
    feosm_jump jump;
    place_along(cube, u, axis, box->from[axis], &from, N);
    place_along(cube, u, axis, box->to[axis], &to, N);
    if (!feosm_law_find_jump(m->law, &from, &to, &jump)) return;
    u[axis] = box->from[axis] + jump.share * (box->to[axis] - box->from[axis]);
    double own = 0, inverse_squares = 0;
    for (int k = 0; k < FEOSM_AXES; k++) {
        if (count_along(box, cube, k) == 1) continue;
        feosm_point direction = tangent(cube, u, k);
        double speed = feosm_jump_speed(&jump, &direction, m->along);
        if (k == axis) own = speed;
        if (speed != 0) inverse_squares += 1 / (speed * speed);
    }
    weight *= place_along(cube, u, axis, u[axis], &from, N);
    if (own == 0) return;
    const double amount = weight * jump.fall / (own * inverse_squares);
    m->integral += amount;
    distribute(cube, N, amount, m);
}

void feosm_subcell_add_jumps(const feosm_subcell *box, const feosm_cube *cube,
                             feosm_moments *moments)
{
    for (int axis = 0; axis < FEOSM_AXES; axis++) {
        if (count_along(box, cube, axis) == 1) continue;
        int counts[FEOSM_AXES];
        for (int k = 0; k < FEOSM_AXES; k++)
            counts[k] = k == axis ? 1 : count_along(box, cube, k);
        for (int i = 0; i < counts[0] * counts[1] * counts[2] * counts[3]; i++) {
            double u[FEOSM_AXES], weight = product_point(box, FEOSM_AXES, counts, i, u);
            add_crossing(box, cube, u, axis, weight, moments);
        }
    }
}

void feosm_subcell_sample_nodes(const feosm_subcell *box, const feosm_cube *cube,
                                const feosm_law *law, const feosm_direction *along, double *values)
{
    const feosm_element *element = &cube->element;
    int n = feosm_shapes[element->shape].n_nodes;
    double centre[3] = {0, 0, 0}, ones[FEOSM_BATCH];
    feosm_points at;
    at.count = n;
    for (int i = 0; i < 3 * n; i++)
        centre[i % 3] += element->x[i / 3][i % 3] / n;
    for (int a = 0; a < n; a++) {
        for (int k = 0; k < 3; k++)
            at.x[k][a] = element->x[a][k] + INSIDE * (centre[k] - element->x[a][k]);
        ones[a] = 1;
        values[a] = 0;
    }
    add_places(box, &at, ones, &(feosm_moments){.law = law, .along = along}, values);
}
