/* The functions in which the flux through a contact is expanded, one for each node of a facet.
 *
 * They sum to one, so a uniform flux passes exactly. Each link weighs the temperatures with one of
 * them. At first order they are the basis itself. At second order that would give the corners of a
 * triangle no area, so they are chosen to hold every linear flux, and to make a link's mean of such
 * a flux its coefficient:
 *
 * - on a line the dual basis of Simpson's rule, and on a quadrangle its products;
 * - on a triangle the linear Crouzeix-Raviart functions of its edges, which are orthogonal.
 *
 * Their links are independent on the nodes of one face alone, so Rc may be 0. */
#ifndef FEOSM_MODEL_BUILD_MULTIPLIERS_H
#define FEOSM_MODEL_BUILD_MULTIPLIERS_H

#include "mesh/element/shape.h"

typedef struct {
    feosm_shape shape;
    bool
        positive; /* take functions that are nowhere negative, as any part of the facet may count */
    /* Along each axis of a line or quadrangle: the ends that get no function, and where the middle
     * one is 1 if that is just one of them. */
    bool without[2][2];
    double middle[2];
} feosm_multipliers;

/* `fixed` tells by node whose temperature is prescribed; it may be NULL. An end of a line or an
 * edge of a quadrangle that is fixed, or that has next to no area about the axis, gets no function.
 */
feosm_multipliers feosm_multipliers_choose(const feosm_element *facet, const bool *fixed,
                                           bool axisymmetric, bool partly_covered);

/* Their values where the facet has the coordinates xi and the basis N. */
void feosm_multipliers_evaluate(const feosm_multipliers *multipliers, const double xi[2],
                                const double *N, double *values);

#endif
