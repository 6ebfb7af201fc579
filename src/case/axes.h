/* The directions along which a material's conductivities are given. */
#ifndef FEOSM_CASE_AXES_H
#define FEOSM_CASE_AXES_H

#include "case/setup.h"

/* A coordinate that is left out is NULL, which is 0. */
struct feosm_axes {
    const char *where;
    unsigned uses;    /* FEOSM_USES_ flags */
    bool cylindrical; /* about the line through `origin` along rows[2]; else the rows are given */
    const feosm_law *origin[3];
    int n_rows; /* 2 or 3 */
    const feosm_law *rows[3][3];
};

/* Fails as bad input if the directions at a point are not perpendicular, or have no length. */
feosm_status feosm_axes_check(const feosm_axes *axes, const feosm_point *at, feosm_error *err);

/* Turns a tensor from the axes to x, y and z. Returns false, and leaves it, where they fail. */
bool feosm_axes_turn(const feosm_axes *axes, const feosm_point *at, double k[3][3]);

/* Turns dk, the derivative of such a tensor k, and adds what the axes' own movement makes. */
void feosm_axes_turn_derivative(const feosm_axes *axes, const feosm_point *at,
                                const feosm_direction *along, double k[3][3], double dk[3][3]);

#endif
