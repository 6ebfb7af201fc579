/* Quadrature rules. Most are products of Gauss rules on a cube, collapsed onto the shape. */
#include "mesh/element/basis.h"

typedef struct {
    int count;
    double x[3], w[3];
} gauss;

/* Gauss-Jacobi rules of two and of three points on [0, 1], for the weights (1 - x)^0, ^1 and ^2. */
static const gauss GAUSS[2][3] = {
    {{2, {0.21132486540518712, 0.78867513459481288}, {0.5, 0.5}},
     {2, {0.15505102572168219, 0.64494897427831781}, {0.31804138174397717, 0.18195861825602283}},
     {2, {0.12251482265544138, 0.54415184401122529}, {0.23254745125350790, 0.10078588207982543}}},
    {{3, {0.11270166537925831, 0.5, 0.88729833462074169}, {5.0 / 18, 8.0 / 18, 5.0 / 18}},
     {3,
      {0.088587959512703947, 0.40946686444073471, 0.78765946176084706},
      {0.20093191373895963, 0.22924110635958625, 0.069826979901454123}},
     {3,
      {0.072994024073149732, 0.34700376603835188, 0.70500220988849838},
      {0.15713636106488661, 0.14624626925986602, 0.029950703008580698}}}};
static const gauss UNUSED_AXIS = {1, {0}, {1}};

/* The power of (1 - x) that collapsing gives each axis. */
static const int COLLAPSE[FEOSM_SHAPES][3] = {[FEOSM_TRIANGLE] = {0, 1, 0},
                                              [FEOSM_TETRAHEDRON] = {0, 1, 2},
                                              [FEOSM_PRISM] = {0, 1, 0},
                                              [FEOSM_PYRAMID] = {0, 0, 2}};

static const feosm_rule_point CENTRES[FEOSM_SHAPES] = {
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

static int product_rule(feosm_shape shape, bool fine, feosm_rule_point *points)
{
    const gauss *axis[3];
    for (int d = 0; d < 3; d++)
        axis[d] =
            d < feosm_shapes[shape].dimension ? &GAUSS[fine][COLLAPSE[shape][d]] : &UNUSED_AXIS;
    int count = 0;
    for (int k = 0; k < axis[2]->count; k++)
        for (int j = 0; j < axis[1]->count; j++)
            for (int i = 0; i < axis[0]->count; i++)
                points[count++] = collapse(shape, axis[0]->x[i], axis[1]->x[j], axis[2]->x[k],
                                           axis[0]->w[i] * axis[1]->w[j] * axis[2]->w[k]);
    return count;
}

/* Three symmetric points of a triangle, at each point of a rule along the third axis. */
static int triangle_rule(const gauss *height, feosm_rule_point *points)
{
    for (int i = 0; i < 3 * height->count; i++)
        points[i] = (feosm_rule_point){
            {i % 3 == 1 ? 2.0 / 3 : 1.0 / 6, i % 3 == 2 ? 2.0 / 3 : 1.0 / 6, height->x[i / 3]},
            height->w[i / 3] / 6};
    return 3 * height->count;
}

static int tetrahedron_rule(feosm_rule_point *points)
{
    const double far = 0.13819660112501052; /* (5 - sqrt 5) / 20 */
    for (int i = 0; i < 4; i++) {
        points[i] = (feosm_rule_point){{far, far, far}, 1.0 / 24};
        if (i > 0) points[i].xi[i - 1] = 1 - 3 * far;
    }
    return 4;
}

int feosm_rule_points(feosm_shape shape, feosm_rule rule, feosm_rule_point *points)
{
    if (rule == FEOSM_RULE_CENTRE) {
        points[0] = CENTRES[shape];
        return 1;
    }
    if (rule == FEOSM_RULE_FINE) return product_rule(shape, true, points);
    if (shape == FEOSM_TRIANGLE) return triangle_rule(&UNUSED_AXIS, points);
    if (shape == FEOSM_PRISM) return triangle_rule(&GAUSS[0][0], points);
    if (shape == FEOSM_TETRAHEDRON) return tetrahedron_rule(points);
    return product_rule(shape, false, points);
}
