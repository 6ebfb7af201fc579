/* The equations linearised at the iterate, with the exact Jacobian, and preconditioned by one
 * sweep.
 *
 * A vector here is laid out as the iterate, but is in kelvin throughout: each flux is multiplied by
 * its trace's xi. All calls are collective, and leave the iterate as it is. */
#ifndef FEOSM_SCHWARZ_TANGENT_H
#define FEOSM_SCHWARZ_TANGENT_H

#include "linalg/gmres.h"
#include "schwarz/schwarz.h"

typedef struct {
    feosm_schwarz *schwarz;
    feosm_linear_map map; /* the Jacobian, preconditioned; it points here, so do not move this */
    double *flux;         /* by link of the model: what a change of its resistance acts on */

    /* The residual that is to be cancelled. */
    double *heat;        /* by node, without the traces' fluxes */
    double *q;           /* by trace */
    double *gap, *extra; /* by link, as the interface's base_gap and extra_gap */

    double *x, *d_mean; /* workspace */
} feosm_tangent;

/* Release it even after a failure. */
feosm_status feosm_tangent_create(feosm_schwarz *schwarz, feosm_tangent *tangent, feosm_error *err);
void feosm_tangent_release(feosm_tangent *tangent);

/* Linearises at the iterate, refactoring where that is due; if `thorough`, also by the cells'
 * conductivities. Returns false if that could not be. */
bool feosm_tangent_freeze(feosm_tangent *tangent, bool thorough, feosm_error *err);

/* Takes the residual of the iterate, which may have moved since. */
feosm_status feosm_tangent_take_residual(feosm_tangent *tangent, feosm_error *err);
/* Takes one in the operator's form; `misfit` may be NULL. */
feosm_status feosm_tangent_take_assembled(feosm_tangent *tangent, const double *heat,
                                          const double *misfit, feosm_error *err);

/* The step that one sweep makes to cancel the residual. The iterate must be the frozen one. */
feosm_status feosm_tangent_precondition(feosm_tangent *tangent, double *step, feosm_error *err);

/* Fills dT[unknown] and, unless it is NULL, dq[link] from a step. */
feosm_status feosm_tangent_assemble(feosm_tangent *tangent, const double *step, double *dT,
                                    double *dq, feosm_error *err);

/* Moves the iterate by a share of a step, as feosm_subdomain_advance does. */
feosm_status feosm_tangent_advance(feosm_tangent *tangent, const double *step, double share,
                                   feosm_error *err);

#endif
