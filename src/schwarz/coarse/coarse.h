/* The coarse correction: a network of aggregates that carries heat across all subdomains at once.
 *
 * After a sweep each subdomain is balanced with its own fluxes, so the network is driven by what
 * the traces of each link still disagree on, and by the net heat left in each floating body. Its
 * solution is added to T or, in Kirchhoff's form, to the integral of kappa dT. Every rank solves
 * the whole network; calls are collective.
 */
#ifndef FEOSM_SCHWARZ_COARSE_COARSE_H
#define FEOSM_SCHWARZ_COARSE_COARSE_H

#include "linalg/network.h"
#include "schwarz/coarse/aggregates.h"

typedef struct {
    feosm_aggregates aggregates;
    feosm_network *network; /* NULL until assembled, and while it is out of date */
    double *share;          /* by aggregate: its part of its body's conductance to the outside */
    double *heat;           /* by aggregate, and then by body */
} feosm_coarse;

/* `fine` is as in feosm_aggregates_create. */
feosm_status feosm_coarse_create(const feosm_decomposition *dd, bool fine, feosm_coarse *coarse,
                                 feosm_error *err);
void feosm_coarse_release(feosm_coarse *coarse);

/* Says that the conductances have changed. */
void feosm_coarse_expire(feosm_coarse *coarse);

/* Needs the faces published and the traces tuned. Leaves the faces out of date. */
feosm_status feosm_coarse_correct(feosm_coarse *coarse, feosm_decomposition *dd, feosm_error *err);

#endif
