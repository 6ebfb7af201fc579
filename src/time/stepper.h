/* Takes a transient from its initial temperatures to its end, one step at a time. It owns the
 * history, and gives the solver each step as equations without time. Under MPI every call is
 * collective. */
#ifndef FEOSM_TIME_STEPPER_H
#define FEOSM_TIME_STEPPER_H

#include "solve/solver.h"
#include "time/region_nodes.h"
#include "time/steps.h"

typedef struct feosm_stepper feosm_stepper;

typedef struct {
    feosm_solver *solver; /* prepared for the run, at feosm_stepper_first_step */
    feosm_physics *physics;
    const double *initial; /* T by unknown */
    const feosm_region_nodes *melt;
    const feosm_steps *given; /* the steps to take; NULL for those that the setup asks for */
    feosm_steps *kept;        /* receives the steps as they are taken */
    const feosm_options *options;
} feosm_stepper_setup;

/* About how many steps a run will take, for what has to be chosen before it. */
double feosm_stepper_likely_steps(const feosm_time_settings *time);

/* A step like the first, for what has to be checked before the run. */
feosm_step feosm_stepper_first_step(const feosm_time_settings *time, const double *initial);

/* Leaves the solver with the solution at t = 0. Borrows all that `setup` points to. On failure *out
 * is NULL. */
feosm_status feosm_stepper_create(const feosm_stepper_setup *setup, feosm_stepper **out,
                                  feosm_error *err);
void feosm_stepper_destroy(feosm_stepper *stepper); /* accepts NULL */

/* Takes the next step, in as many tries as it needs. The solver then holds its solution, and
 * physics->step describes it. The outcome counts the work of all tries. If it is not converged, the
 * step is the last. */
feosm_status feosm_stepper_advance(feosm_stepper *stepper, const feosm_watcher *watcher,
                                   feosm_outcome *outcome, feosm_error *err);

/* Warns of what the steps so far could not do: keep to the range that the loads allow, where the
 * mesh does not, or meet the tolerance. */
void feosm_stepper_warn(const feosm_stepper *stepper);

#endif
