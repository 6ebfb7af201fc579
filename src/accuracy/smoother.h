/* Relaxes a residual locally: conduction is taken as its diagonal D, and the links as they are. */
#ifndef FEOSM_ACCURACY_SMOOTHER_H
#define FEOSM_ACCURACY_SMOOTHER_H

#include "model/model.h"

typedef struct {
    const feosm_model *model;
    const double *resistance; /* by link */
    double *inverse;          /* by unknown: 1/D, and 0 where T is fixed */
    double *compliance;       /* by link: the gap that a unit flux closes through D, m2 K/W */
    double *work;
} feosm_smoother;

/* Borrows the model and `resistance`. Release it whatever the status. */
feosm_status feosm_smoother_create(const feosm_model *model, const double *diagonal,
                                   const double *resistance, feosm_smoother *smoother,
                                   feosm_error *err);
void feosm_smoother_release(feosm_smoother *smoother);

/* The changes dT[unknown] and dq[link] that cancel heat[unknown] and misfit[link]. */
void feosm_smoother_solve(const feosm_smoother *smoother, const double *heat, const double *misfit,
                          double *dT, double *dq);

/* The jump of a field across a link. */
double feosm_link_jump(const feosm_model *model, const feosm_link *link, const double *T);
/* Takes the heat that a flux q through a link carries out of heat[unknown], where T is free. */
void feosm_link_drain(const feosm_model *model, const feosm_link *link, double q, double *heat);

#endif
