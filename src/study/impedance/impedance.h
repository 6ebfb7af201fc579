/* The thermal impedance between a case's heated parts: how the mean temperature of one rises after
 * 1 W is switched on in another, for small changes about the steady state.
 *
 * Resistances are in K/W and capacities in J/K; in plane 2D, in K m/W and J/(K m). */
#ifndef FEOSM_STUDY_IMPEDANCE_IMPEDANCE_H
#define FEOSM_STUDY_IMPEDANCE_IMPEDANCE_H

#include "base/text.h"
#include "solve/solver.h"
#include "study/impedance/ladders.h"

typedef struct {
    double steady;

    /* Only if the case gives times. */
    double *Z; /* [n_times] */
    feosm_foster foster;
    double misfit;     /* the ladder's largest error from the first time on, over the largest Z */
    feosm_cauer cauer; /* no stages off the diagonal */
} feosm_impedance_entry;

/* Owns all that it points to. */
typedef struct {
    int n, n_times;
    char **names;                   /* [n] */
    double *times;                  /* [n_times] s */
    feosm_impedance_entry *entries; /* [n * n] at heated * n + sensed */
    bool plane;                     /* 2D, and not axisymmetric */
} feosm_impedance;

/* Fails unless each heated name is a region, or a boundary that can take heat. */
feosm_status feosm_impedance_check(const feosm_model *model, const feosm_setup *setup,
                                   feosm_error *err);

/* For a solver that holds the steady solution of `physics`, whose setup has heated parts. Warnings
 * go to `options`. Collective. On failure *out is NULL. */
feosm_status feosm_impedance_compute(feosm_solver *solver, feosm_physics *physics,
                                     const feosm_options *options, feosm_impedance **out,
                                     feosm_error *err);
void feosm_impedance_destroy(feosm_impedance *impedance); /* accepts NULL */

/* Adds SPICE subcircuits in which a current is a power and a voltage a rise of temperature. */
feosm_status feosm_impedance_netlist(const feosm_impedance *impedance, feosm_text *text,
                                     feosm_error *err);

#endif
