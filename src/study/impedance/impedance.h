/* The thermal impedance between a case's heated parts: how the mean temperature of one rises after
 * 1 W is switched on in another, for small changes about the steady state.
 *
 * Resistances are in K/W and capacities in J/K; in plane 2D, in K m/W and J/(K m). */
#ifndef FEOSM_STUDY_IMPEDANCE_IMPEDANCE_H
#define FEOSM_STUDY_IMPEDANCE_IMPEDANCE_H

#include "solve/solver.h"
#include "study/results/result_table.h"

/* About how many solves to full accuracy it costs, for the choice of a linear solver. */
int feosm_impedance_likely_solves(const feosm_impedance_settings *settings);

/* Lists it under "impedance", if there are heated parts. The solver holds the steady solution, and
 * keeps it. Warnings go to `options`. Collective. */
feosm_status feosm_impedance_list(feosm_solver *solver, const feosm_impedance_settings *settings,
                                  const feosm_options *options, feosm_result_table *table,
                                  feosm_error *err);

/* Finds or adds the branch of one pair of parts there. */
int feosm_impedance_enter(const feosm_impedance_settings *settings, int heated, int sensed,
                          feosm_result_table *table, feosm_error *err);

#endif
