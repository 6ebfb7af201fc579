/* The temperatures from which a transient starts. */
#ifndef FEOSM_TIME_START_INITIAL_H
#define FEOSM_TIME_START_INITIAL_H

#include "fem/physics.h"
#include "time/start/stored.h"

/* Fills T[unknown]. Where the setup asks for them, `steady` is the solution of time.steady by
 * corner of the mesh, and `stored` the field of time.initial_file. A node that materials share
 * starts with the sum of the heat that each would give it. */
feosm_status feosm_initial_find(const feosm_physics *physics, const double *steady,
                                const feosm_stored_field *stored, double *T, feosm_error *err);

#endif
