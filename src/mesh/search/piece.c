#include "mesh/search/piece.h"

#include "mesh/element/basis.h"

#include <math.h>

int feosm_piece_sample(const feosm_element *facet, const feosm_piece *piece, feosm_rule rule,
                       feosm_sample *samples)
{
    const feosm_shape_info *info = &feosm_shapes[facet->shape];
    feosm_shape simplex = info->dimension == 1 ? FEOSM_LINE : FEOSM_TRIANGLE;
    const double *origin = piece->xi[0];
    const double u[2] = {piece->xi[1][0] - origin[0], piece->xi[1][1] - origin[1]};
    const double v[2] = {piece->xi[2][0] - origin[0], piece->xi[2][1] - origin[1]};
    double factor = piece->scale * fabs(info->dimension == 1 ? u[0] : u[0] * v[1] - u[1] * v[0]);
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(feosm_shape_of_order(simplex, info->order), rule, points);
    for (feosm_rule_point *p = points; p < points + count; p++)
        *p = (feosm_rule_point){{origin[0] + p->xi[0] * u[0] + p->xi[1] * v[0],
                                 origin[1] + p->xi[0] * u[1] + p->xi[1] * v[1]},
                                factor * p->weight};
    feosm_element_sample_at(facet, points, count, samples);
    return count;
}
