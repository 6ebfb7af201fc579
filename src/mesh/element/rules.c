/* Quadrature rules. Most are products of Gauss rules on a cube, collapsed onto the shape. */
#include "mesh/element/basis.h"

typedef struct {
    int count;
    double x[4], w[4];
} gauss;

/* Gauss-Jacobi rules of two to four points on [0, 1], for the weights (1 - x)^0, ^1 and ^2. */
static const gauss GAUSS[3][3] = {
    {{2, {0.21132486540518712, 0.78867513459481288}, {0.5, 0.5}},
     {2, {0.15505102572168219, 0.64494897427831781}, {0.31804138174397717, 0.18195861825602283}},
     {2, {0.12251482265544138, 0.54415184401122529}, {0.23254745125350790, 0.10078588207982543}}},
    {{3, {0.11270166537925831, 0.5, 0.88729833462074169}, {5.0 / 18, 8.0 / 18, 5.0 / 18}},
     {3,
      {0.088587959512703947, 0.40946686444073471, 0.78765946176084706},
      {0.20093191373895963, 0.22924110635958625, 0.069826979901454123}},
     {3,
      {0.072994024073149732, 0.34700376603835188, 0.70500220988849838},
      {0.15713636106488661, 0.14624626925986602, 0.029950703008580698}}},
    {{4,
      {0.069431844202973714, 0.33000947820757187, 0.66999052179242813, 0.93056815579702623},
      {0.1739274225687269, 0.3260725774312731, 0.3260725774312731, 0.1739274225687269}},
     {4,
      {0.057104196114517725, 0.2768430136381238, 0.58359043236891683, 0.86024013565621948},
      {0.13550691343148852, 0.2034645680102711, 0.12984754760823233, 0.031180970950008085}},
     {4,
      {0.048500549446997276, 0.23860073755186234, 0.51704729510436742, 0.79585141789677283},
      {0.11088841561127774, 0.14345878979921445, 0.068633887172923097, 0.010352240749918081}}}};
static const gauss UNUSED_AXIS = {1, {0}, {1}};

/* The power of (1 - x) that collapsing gives each axis. */
static const int COLLAPSE[FEOSM_LINEAR_SHAPES][3] = {[FEOSM_TRIANGLE] = {0, 1, 0},
                                                     [FEOSM_TETRAHEDRON] = {0, 1, 2},
                                                     [FEOSM_PRISM] = {0, 1, 0},
                                                     [FEOSM_PYRAMID] = {0, 0, 2}};

static const feosm_rule_point CENTRES[FEOSM_LINEAR_SHAPES] = {
    [FEOSM_LINE] = {{0.5, 0, 0}, 1},
    [FEOSM_TRIANGLE] = {{1.0 / 3, 1.0 / 3, 0}, 0.5},
    [FEOSM_QUADRANGLE] = {{0.5, 0.5, 0}, 1},
    [FEOSM_TETRAHEDRON] = {{0.25, 0.25, 0.25}, 1.0 / 6},
    [FEOSM_HEXAHEDRON] = {{0.5, 0.5, 0.5}, 1},
    [FEOSM_PRISM] = {{1.0 / 3, 1.0 / 3, 0.5}, 0.5},
    [FEOSM_PYRAMID] = {{0.5, 0.5, 0.2}, 1 / (3 * 0.8 * 0.8)}};

static feosm_rule_point collapse(feosm_shape shape, double u, double v, double w, double weight)
{
    if (shape == FEOSM_TETRAHEDRON)
        return (feosm_rule_point){{u * (1 - v) * (1 - w), v * (1 - w), w}, weight};
    if (shape == FEOSM_TRIANGLE || shape == FEOSM_PRISM) u *= 1 - v;
    /* A pyramid's basis is defined on the cube, so its det J holds the factor already. */
    if (shape == FEOSM_PYRAMID) weight /= (1 - w) * (1 - w);
    return (feosm_rule_point){{u, v, w}, weight};
}

static int product_rule(feosm_shape shape, int per_axis, feosm_rule_point *points)
{
    const gauss *axis[3];
    for (int d = 0; d < 3; d++)
        axis[d] = d < feosm_shapes[shape].dimension ? &GAUSS[per_axis - 2][COLLAPSE[shape][d]]
                                                    : &UNUSED_AXIS;
    int count = 0;
    for (int k = 0; k < axis[2]->count; k++)
        for (int j = 0; j < axis[1]->count; j++)
            for (int i = 0; i < axis[0]->count; i++)
                points[count++] = collapse(shape, axis[0]->x[i], axis[1]->x[j], axis[2]->x[k],
                                           axis[0]->w[i] * axis[1]->w[j] * axis[2]->w[k]);
    return count;
}

/* The points of a simplex at which all barycentric coordinates but one are `a`. */
typedef struct {
    double a, weight;
} orbit;

/* Of degree 2, and of degree 4 (Dunavant 1985) and 5 (Walkington 2000). */
static const orbit TRIANGLE[2][2] = {
    {{1.0 / 6, 1.0 / 6}},
    {{0.44594849091596489, 0.11169079483900573}, {0.091576213509770743, 0.054975871827660934}}};
static const orbit TETRAHEDRON[2][2] = {
    {{0.13819660112501052, 1.0 / 24}},
    {{0.31088591926330061, 0.018781320953002642}, {0.092735250310891226, 0.012248840519393658}}};
/* Here two of them are `a`. */
static const orbit TETRAHEDRON_EDGES = {0.045503704125649649, 0.0070910034628469111};

/* The symmetric points of a triangle, at each point of a rule along the third axis. */
static int triangle_rule(int order, const gauss *height, feosm_rule_point *points)
{
    int count = 0;
    for (int k = 0; k < height->count; k++)
        for (int i = 0; i < 3 * order; i++, count++) {
            orbit o = TRIANGLE[order - 1][i / 3];
            points[count] = (feosm_rule_point){{o.a, o.a, height->x[k]}, height->w[k] * o.weight};
            if (i % 3) points[count].xi[i % 3 - 1] = 1 - 2 * o.a;
        }
    return count;
}

static int tetrahedron_rule(int order, feosm_rule_point *points)
{
    int count = 0;
    for (; count < 4 * order; count++) {
        orbit o = TETRAHEDRON[order - 1][count / 4];
        points[count] = (feosm_rule_point){{o.a, o.a, o.a}, o.weight};
        if (count % 4) points[count].xi[count % 4 - 1] = 1 - 3 * o.a;
    }
    for (int i = 0; i < 6 && order == 2; i++, count++) {
        double a = i < 3 ? TETRAHEDRON_EDGES.a : 0.5 - TETRAHEDRON_EDGES.a;
        points[count] = (feosm_rule_point){{a, a, a}, TETRAHEDRON_EDGES.weight};
        points[count].xi[i % 3] = 0.5 - a;
    }
    return count;
}

int feosm_rule_points(feosm_shape shape, feosm_rule rule, feosm_rule_point *points)
{
    int order = feosm_shapes[shape].order;
    shape = feosm_shapes[shape].linear;
    if (rule == FEOSM_RULE_CENTRE) {
        points[0] = CENTRES[shape];
        return 1;
    }
    if (rule == FEOSM_RULE_FINE) return product_rule(shape, order + 2, points);
    if (shape == FEOSM_TRIANGLE) return triangle_rule(order, &UNUSED_AXIS, points);
    if (shape == FEOSM_PRISM) return triangle_rule(order, &GAUSS[order - 1][0], points);
    if (shape == FEOSM_TETRAHEDRON) return tetrahedron_rule(order, points);
    return product_rule(shape, order + 1, points);
}
