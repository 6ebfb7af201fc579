/* Between changes of T and changes of Kirchhoff's integral of kappa dT, at a patch's free nodes. */
#ifndef FEOSM_SCHWARZ_KIRCHHOFF_H
#define FEOSM_SCHWARZ_KIRCHHOFF_H

#include "fem/patches.h"

/* The mean of kappa from one temperature to another, roughly. */
double feosm_kirchhoff_mean(const feosm_properties *properties, double from, double to);

/* Multiplies values[free node] by kappa to the power 1 or -1. */
void feosm_kirchhoff_scale(const feosm_patch *patch, const feosm_properties *properties, int power,
                           double *values);

/* Overwrites changes of the integral with the changes of T that make them. One that would pass the
 * end of a valid conductivity stops there, and records the fault. Returns the largest of those at
 * its full size, or 0. */
double feosm_kirchhoff_invert(const feosm_patch *patch, feosm_physics *physics, int region,
                              double *step);

#endif
