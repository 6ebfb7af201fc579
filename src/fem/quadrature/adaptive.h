/* A rule that integrates one law of position over a region or boundary, to a tolerance.
 *
 * Boxes are cut where the law's bounds say that samples could miss something, and get more points
 * where two rules disagree. The rule belongs to the whole model, so every part that holds an
 * element finds the same integrals there. */
#ifndef FEOSM_FEM_QUADRATURE_ADAPTIVE_H
#define FEOSM_FEM_QUADRATURE_ADAPTIVE_H

#include "fem/quadrature/subcell.h"

typedef struct feosm_quadrature feosm_quadrature;

/* Borrows the law. The tolerance is a share of the integral of its magnitude; it yields where the
 * law jumps along a curve or a surface. On failure *out is NULL. */
feosm_status feosm_quadrature_create(const feosm_support *support, const feosm_law *law,
                                     double tolerance, feosm_quadrature **out, feosm_error *err);
void feosm_quadrature_destroy(feosm_quadrature *quadrature); /* accepts NULL */

/* Makes the rule for the time from `from` to `to`, or for that instant if they are equal. */
feosm_status feosm_quadrature_adapt(feosm_quadrature *quadrature, double from, double to,
                                    feosm_error *err);

/* What the last rule showed. Both shares are of the integral of the law's magnitude. */
typedef struct {
    double from, to;
    double error;        /* the estimated share that is wrong */
    double unresolved;   /* the share in elements where the law peaks far above its mean */
    feosm_point peak_at; /* the highest peak */
} feosm_quadrature_report;

const feosm_quadrature_report *feosm_quadrature_result(const feosm_quadrature *quadrature);

/* Adds the integrals over one element. Sets moments->law. If `lumped`, a law that is smooth on the
 * element is shared among its nodes by its values there, and not by the basis functions. */
void feosm_quadrature_integrate(const feosm_quadrature *quadrature, feosm_index element,
                                bool lumped, feosm_moments *moments);

#endif
