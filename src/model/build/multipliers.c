#include "model/build/multipliers.h"

#include <math.h>
#include <string.h>

/* A line is next to the axis when one end has less than this fraction of the other's radius. */
static const double NEXT_TO_AXIS = 0.25;

/* The nodes of a quadrangle at the two ends of each axis, and each node's place along the axes. */
static const int ENDS[2][2] = {{7, 5}, {4, 6}};
static const int PLACES[9][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0},
                                 {1, 2}, {2, 1}, {0, 2}, {2, 2}};

feosm_multipliers feosm_multipliers_choose(const feosm_element *facet, const bool *fixed,
                                           bool axisymmetric, bool partly_covered)
{
    feosm_multipliers m = {.shape = facet->shape, .positive = partly_covered};
    if (m.shape != FEOSM_LINE3 && m.shape != FEOSM_QUADRANGLE9) return m;
    for (int d = 0; d < feosm_shapes[m.shape].dimension; d++) {
        double r[2];
        for (int end = 0; end < 2; end++)
            r[end] = axisymmetric ? fmax(facet->x[end][0], 0) : 1;
        for (int end = 0; end < 2; end++)
            m.without[d][end] = (fixed && fixed[m.shape == FEOSM_LINE3 ? end : ENDS[d][end]]) ||
                                r[end] < NEXT_TO_AXIS * r[!end];
        /* The free point of the Radau rule under the weight r, from the end that is left out. */
        int out = m.without[d][1];
        if (r[0] + r[1] > 0) m.middle[d] = (r[0] + r[1]) / (4 * r[out] + 2 * r[!out]);
    }
    return m;
}

/* The functions of the ends s = 0 and s = 1, and of the middle. */
static void along_axis(const feosm_multipliers *m, int d, double s, double values[3])
{
    const bool *without = m->without[d];
    for (int end = 0; end < 2; end++) {
        double t = end ? s : 1 - s; /* 1 at this end */
        if (without[end])
            values[end] = 0;
        else if (m->positive)
            values[end] = t * t;
        else if (without[!end])
            values[end] = (t - m->middle[d]) / (1 - m->middle[d]);
        else
            values[end] = 5 * t * t - 4 * t + 0.5;
    }
    values[2] = 1 - values[0] - values[1];
}

void feosm_multipliers_evaluate(const feosm_multipliers *multipliers, const double xi[2],
                                const double *N, double *values)
{
    if (multipliers->shape == FEOSM_LINE3) {
        along_axis(multipliers, 0, xi[0], values);
    } else if (multipliers->shape == FEOSM_QUADRANGLE9) {
        double u[3], v[3];
        along_axis(multipliers, 0, xi[0], u);
        along_axis(multipliers, 1, xi[1], v);
        for (int a = 0; a < 9; a++)
            values[a] = u[PLACES[a][0]] * v[PLACES[a][1]];
    } else if (multipliers->shape == FEOSM_TRIANGLE6) {
        const double opposite[3] = {xi[1], 1 - xi[0] - xi[1], xi[0]};
        for (int e = 0; e < 3; e++) {
            values[e] = 0;
            values[3 + e] = multipliers->positive ? (1 - opposite[e]) / 2 : 1 - 2 * opposite[e];
        }
    } else {
        memcpy(values, N, feosm_shapes[multipliers->shape].n_nodes * sizeof *N);
    }
}
