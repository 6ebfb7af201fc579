/* Relaxes a residual locally: conduction is taken as its diagonal D, and the links as they are. */
#ifndef FEOSM_ACCURACY_SMOOTHER_H
#define FEOSM_ACCURACY_SMOOTHER_H

#include "model/model.h"

/* A reduction after which the links' equations count as kept. */
#define FEOSM_SMOOTHER_EXACT 1e-9

typedef struct {
    const feosm_model *model;
    const double *resistance; /* by link */
    double reduction;         /* of the links' misfit in a solve; exact, unless the owner sets it */
    double damping;
    double *inverse;    /* by unknown: 1/D, and 0 where T is fixed */
    double *compliance; /* by link: the gap that a unit flux closes through D, m2 K/W */

    /* The unknowns at the links are numbered apart, and what a solve reads lies close together. */
    feosm_index n_ends, *ends;
    feosm_index *start;         /* [links + 1] into the terms */
    feosm_index *end_of;        /* by term */
    double *coefficient, *give; /* likewise; the second is the fall of T for a unit flux */
    double *area;               /* by link */
    double *work;
} feosm_smoother;

/* D is `diagonal` over `damping`. Borrows the model and `resistance`. Release it whatever the
 * status. */
feosm_status feosm_smoother_create(const feosm_model *model, const double *diagonal, double damping,
                                   const double *resistance, feosm_smoother *smoother,
                                   feosm_error *err);
void feosm_smoother_release(feosm_smoother *smoother);

/* The changes dT[unknown] and dq[link] that cancel heat[unknown] and misfit[link]. Either of those
 * may be NULL, for none; `heat` is not `dT`. */
void feosm_smoother_solve(const feosm_smoother *smoother, const double *heat, const double *misfit,
                          double *dT, double *dq);

/* The same, but adds to dT. */
void feosm_smoother_add(const feosm_smoother *smoother, const double *heat, const double *misfit,
                        double *dT, double *dq);

/* Fills jumps[link] from T[unknown]. */
void feosm_smoother_jumps(const feosm_smoother *smoother, const double *T, double *jumps);
/* Takes the heat that a flux q through a link carries out of heat[unknown], where T is free. */
void feosm_smoother_drain(const feosm_smoother *smoother, size_t link, double q, double *heat);

#endif
