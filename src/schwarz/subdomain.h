/* The subdomains, and the equations that the sweeps solve on them.
 *
 * The sweeps move an iterate that has the nodes of all subdomains end to end, and then the traces'
 * fluxes. Ordinarily it holds the temperatures, and the equations are the operator's. Once they are
 * linearised it holds changes of T, while the temperatures stay put. Calls are collective over a
 * subdomain's ranks. */
#ifndef FEOSM_SCHWARZ_SUBDOMAIN_H
#define FEOSM_SCHWARZ_SUBDOMAIN_H

#include "fem/operator.h"
#include "linalg/linear.h"
#include "schwarz/interface/interface.h"

/* The factor only preconditions the true residual, so it may be stale. In Kirchhoff's form it is
 * that of a unit conductivity and solves for changes of the integral of kappa dT, which stays right
 * however kappa(T) moves. Otherwise it holds the conductivity of the moment it was made. */
typedef struct {
    feosm_linear_method method;
    feosm_matrix pattern;
    feosm_linear *linear;
    bool ready, kirchhoff;
    bool sloped;             /* it holds loads that depend on T */
    float *diagonal, *slope; /* by free node, as they were; NULL if they never played a part */
    double unit;             /* what those two are measured in */
    double staleness;        /* from the last feosm_factor_measure */
    int count;               /* of factorisations */
} feosm_factor;

typedef struct {
    int index, colour; /* subdomains of one colour are solved from the same data */
    int region;        /* -1 if it has several */
    const feosm_patch *patch;
    feosm_ranks
        *ranks; /* those that it is spread over; NULL if one holds it, and the others none */
    feosm_sharing *sharing;
    feosm_factor factor;
    bool refactors; /* its Picard iteration needs a new factor for each step */
    double held;    /* the largest step that its last solve cut short, at its full size; or 0 */
} feosm_subdomain;

typedef struct {
    feosm_operator *op;
    feosm_layout layout;
    feosm_interface interface;
    feosm_subdomain *subdomains;
    uint8_t *floating; /* by body: no temperature is fixed on it */
    bool any_floating;

    bool picard;      /* each solve is repeated until T settles */
    double reduction; /* asked of multigrid, as in feosm_linear_solve */

    size_t n;           /* the length of the iterate */
    double *x;          /* the iterate */
    bool linearised;    /* then R is replaced by heat + J x */
    const double *heat; /* by node; NULL for none */
} feosm_decomposition;

/* Its material if the factor is in Kirchhoff's form, else NULL. */
static inline const feosm_properties *feosm_subdomain_kirchhoff(const feosm_decomposition *dd,
                                                                const feosm_subdomain *subdomain)
{
    return subdomain->factor.kirchhoff ? &dd->op->physics->properties[subdomain->region] : NULL;
}

/* Puts in the patch's `work` the heat that each node gains from its loads and, if asked, from
 * conduction. */
feosm_status feosm_subdomain_inflow(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                                    bool conduction, feosm_error *err);

/* Moves the iterate by step[free node], a solution with the factor, which is overwritten with the
 * change of T. A temperature follows the integral of kappa dT, and stops where it has stored the
 * heat that the step promised. Returns the largest step that was cut short, or 0. */
double feosm_subdomain_advance(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                               double *step, feosm_error *err);

/* One step toward the solution of its Robin problem, whose data its traces' q hold. Updates those
 * too. Under Picard's linearisation, returns the size of the step on this rank, K; otherwise
 * `work` must hold the inflow with conduction. */
double feosm_subdomain_correct(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                               feosm_error *err);

#endif
