/* Fits a short Foster ladder to a curve. */
#ifndef FEOSM_STUDY_IMPEDANCE_FOSTER_FIT_H
#define FEOSM_STUDY_IMPEDANCE_FOSTER_FIT_H

#include "study/impedance/ladders.h"

/* A step response, at times that are evenly spaced in log t until it has settled. */
typedef struct {
    int count;
    const double *t, *Z; /* [count] */
    double steady;
    double floor;  /* errors are taken relative to |Z|, or to this where it is larger */
    bool positive; /* every R must be */
} feosm_step_response;

/* Adds stages until the ladder is within `tolerance` at every time, or gets no nearer. Its R add up
 * to the steady value. */
feosm_status feosm_foster_fit(const feosm_step_response *curve, double tolerance,
                              feosm_foster *foster, feosm_error *err);

#endif
