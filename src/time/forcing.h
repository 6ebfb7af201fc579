/* The laws of a run that read the time, and what they ask of its steps. */
#ifndef FEOSM_TIME_FORCING_H
#define FEOSM_TIME_FORCING_H

#include "case/setup.h"
#include "mesh/mesh.h"

typedef struct {
    const feosm_law *law;
    double span;   /* of its values over the run, as far as a few samples show */
    bool supplies; /* it only adds heat, whatever T is, so a step takes in all of it */
} feosm_forcing_law;

typedef struct {
    size_t count, capacity;
    feosm_forcing_law *laws;
    feosm_point low, high; /* the mesh, the run and its temperatures */
} feosm_forcing;

/* For a run whose temperatures begin in the range T. Borrows the setup. The owner frees `laws`. */
feosm_status feosm_forcing_list(const feosm_setup *setup, const feosm_mesh *mesh, feosm_interval T,
                                feosm_forcing *forcing, feosm_error *err);

/* Leaves out the laws that only supply heat. */
void feosm_forcing_drop_supplies(feosm_forcing *forcing);

/* The first moment after the next break of any law beyond t; INFINITY if the run has no more. */
double feosm_forcing_next_break(const feosm_forcing *forcing, double t, feosm_breaks kinds);

/* A law that a step from `start` to `end` is too long to follow, as it has a pulse inside or takes
 * a sudden turn; NULL if there is none. It may be off by the share `tolerance` of the law's span.
 */
const feosm_law *feosm_forcing_unresolved(const feosm_forcing *forcing, double start, double end,
                                          double tolerance);

#endif
