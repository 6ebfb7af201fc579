/* The temperatures from which a transient starts. */
#ifndef FEOSM_TIME_START_INITIAL_H
#define FEOSM_TIME_START_INITIAL_H

#include "fem/physics.h"

/* Fills T[unknown]. `steady` is the solution of time.steady by corner of the mesh, if the setup has
 * one. A node that materials share starts with the sum of the heat that each would give it. */
feosm_status feosm_initial_find(const feosm_physics *physics, const double *steady,
                                const feosm_options *options, double *T, feosm_error *err);

#endif
