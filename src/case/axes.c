#include "case/axes.h"

#include "base/vector.h"

#include <string.h>

/* The cosine up to which two directions pass for perpendicular: users type few digits. */
static const double SKEW = 0.01;

/* A vector and its derivative. */
typedef struct {
    double value[3], rate[3];
} vector;

static vector evaluate(const feosm_law *const laws[3], const feosm_point *at,
                       const feosm_direction *along)
{
    vector v;
    for (int i = 0; i < 3; i++) {
        v.value[i] = feosm_law_value(laws[i], at);
        v.rate[i] = along ? feosm_law_derivative(laws[i], at, along) : 0;
    }
    return v;
}

/* NaN if v has no length. */
static vector unit(vector v)
{
    double length = sqrt(feosm_dot(v.value, v.value));
    double stretch = feosm_dot(v.value, v.rate) / (length * length);
    for (int i = 0; i < 3; i++) {
        v.rate[i] = (v.rate[i] - stretch * v.value[i]) / length;
        v.value[i] /= length;
    }
    return v;
}

static vector cross(vector a, vector b)
{
    vector c;
    double more[3];
    feosm_cross(a.value, b.value, c.value);
    feosm_cross(a.rate, b.value, c.rate);
    feosm_cross(a.value, b.rate, more);
    for (int i = 0; i < 3; i++)
        c.rate[i] += more[i];
    return c;
}

static bool find_cylindrical(const feosm_axes *axes, const feosm_point *at,
                             const feosm_direction *along, vector frame[3])
{
    vector inward = evaluate(axes->origin, at, along);
    feosm_subtract(inward.value, at->x, inward.value);
    frame[2] = unit(evaluate(axes->rows[2], at, along));
    vector around = cross(inward, frame[2]);
    /* On the axis itself any radius will do. */
    for (int i = 0; i < 2 && !(feosm_dot(around.value, around.value) >
                               1e-24 * feosm_dot(inward.value, inward.value));
         i++) {
        inward = (vector){.value = {i - 1, -i}};
        around = cross(inward, frame[2]);
    }
    frame[1] = unit(around);
    frame[0] = cross(frame[1], frame[2]);
    return isfinite(frame[0].value[0]);
}

static bool find_given(const feosm_axes *axes, const feosm_point *at, const feosm_direction *along,
                       vector frame[3])
{
    bool valid = true;
    for (int i = 0; i < axes->n_rows; i++) {
        frame[i] = unit(evaluate(axes->rows[i], at, along));
        for (int j = 0; j < i; j++)
            valid = valid && fabs(feosm_dot(frame[i].value, frame[j].value)) <= SKEW;
    }
    /* The third keeps its sense, which the sign of a matrix's entries depends on. */
    vector third = unit(cross(frame[0], frame[1]));
    bool left_handed = axes->n_rows == 3 && feosm_dot(third.value, frame[2].value) < 0;
    frame[1] = cross(third, frame[0]);
    frame[2] = left_handed ? cross(frame[1], frame[0]) : third;
    return valid;
}

/* Three perpendicular unit vectors. Returns whether the axes give them. */
static bool find_frame(const feosm_axes *axes, const feosm_point *at, const feosm_direction *along,
                       vector frame[3])
{
    return (axes->cylindrical ? find_cylindrical : find_given)(axes, at, along, frame);
}

feosm_status feosm_axes_check(const feosm_axes *axes, const feosm_point *at, feosm_error *err)
{
    vector frame[3] = {0};
    if (find_frame(axes, at, NULL, frame)) return err->status;
    if (axes->cylindrical)
        return FEOSM_BAD_INPUT(err,
                               "%s: the direction of the cylindrical axes has no length; give "
                               "one such as [0, 0, 1]",
                               axes->where);
    if (!axes->uses)
        return FEOSM_BAD_INPUT(err,
                               "%s: the rows of axes are not perpendicular directions; write, "
                               "for example, [[1, 1, 0], [-1, 1, 0], [0, 0, 1]]",
                               axes->where);
    return FEOSM_BAD_INPUT(err,
                           "%s: the rows of axes are not perpendicular directions at (%g, %g, "
                           "%g); correct their formulas",
                           axes->where, at->x[0], at->x[1], at->x[2]);
}

bool feosm_axes_turn(const feosm_axes *axes, const feosm_point *at, double k[3][3])
{
    vector frame[3] = {0};
    if (!find_frame(axes, at, NULL, frame)) return false;
    double turned[3][3] = {{0}};
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            for (int i = 0; i < 9 && k[a][b] != 0; i++)
                turned[i / 3][i % 3] += k[a][b] * frame[a].value[i / 3] * frame[b].value[i % 3];
    memcpy(k, turned, sizeof turned);
    return true;
}

void feosm_axes_turn_derivative(const feosm_axes *axes, const feosm_point *at,
                                const feosm_direction *along, double k[3][3], double dk[3][3])
{
    vector frame[3] = {0};
    if (!find_frame(axes, at, along, frame)) return;
    double turned[3][3] = {{0}};
    for (int pair = 0; pair < 9; pair++) {
        const vector *a = &frame[pair / 3], *b = &frame[pair % 3];
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                turned[i][j] +=
                    dk[pair / 3][pair % 3] * a->value[i] * b->value[j] +
                    k[pair / 3][pair % 3] * (a->rate[i] * b->value[j] + a->value[i] * b->rate[j]);
    }
    memcpy(dk, turned, sizeof turned);
}
