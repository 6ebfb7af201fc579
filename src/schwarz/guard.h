/* Turns the solution of a linearised problem into a safe step of the temperature. */
#ifndef FEOSM_SCHWARZ_GUARD_H
#define FEOSM_SCHWARZ_GUARD_H

#include "fem/part.h"

/* The temperatures that a step may lead to. */
typedef struct {
    double low, high;
} feosm_trust;

/* Overwrites step[n_free] with changes of T that stay within the trusted range, keep the
 * conductivity valid and do not leap over a latent heat. It comes as changes of T or, given the
 * part's one properties as `kirchhoff`, of the integral of kappa dT. Returns the largest change
 * that was cut short, at its full size; 0 if none was. */
double feosm_guard_step(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                        const feosm_properties *kirchhoff, feosm_trust trust, double *step);

/* Whether every conductivity that depends on T is valid at the nodes. */
bool feosm_guard_conducts(const feosm_part *part, const feosm_physics *physics,
                          feosm_temperature T);

#endif
