/* Integrals of a law along t or T that miss nothing.
 *
 * The interval is halved until the law's bounds show that samples cannot miss a feature, and then
 * until a polynomial fits it. A jump is closed in on to the last bits. */
#ifndef FEOSM_FEM_QUADRATURE_PANELS_H
#define FEOSM_FEM_QUADRATURE_PANELS_H

#include "formula/law.h"

enum { FEOSM_PANEL_POINTS = 10 };

typedef struct {
    double from, to;
    double series[FEOSM_PANEL_POINTS + 1]; /* a primitive, in Chebyshev polynomials */
} feosm_panel;

/* The integral between two places on a panel. */
double feosm_panel_integral(const feosm_panel *panel, double from, double to);

typedef struct {
    const feosm_law *law;
    feosm_point at; /* the arguments that stay fixed */
    enum { FEOSM_ALONG_TIME, FEOSM_ALONG_T } axis;
    const feosm_direction *along; /* if not NULL, the integral's derivative is taken */
    /* If not 0, what is negligible is judged beside values of this size, and not beside the
     * integral so far, which a fit that is wild at the start would swell. */
    double typical;

    /* If not NULL, gets each panel in rising order. */
    void (*visit)(const feosm_panel *panel, void *context);
    void *context;

    /* Set where the law is not finite, which counts as 0, or has too many features to follow.
     * `at` is then left at such a place. */
    bool failed;
} feosm_line;

/* The integral, to about 1e-11 of that of the law's magnitude. */
double feosm_line_integrate(feosm_line *line, double from, double to);

#endif
