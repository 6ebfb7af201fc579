/* Anderson acceleration of a fixed-point iteration x <- G(x), in the form of Walker and Ni.
 * On a linear problem it is equivalent to GMRES. The history is held in single precision: it only
 * proposes the next iterate, and its rounding shrinks with the steps. */
#ifndef FEOSM_LINALG_ANDERSON_H
#define FEOSM_LINALG_ANDERSON_H

#include "base/ranks.h"

typedef struct feosm_anderson feosm_anderson;

/* For n unknowns on this rank, of which the first n_measured define the norm. */
feosm_status feosm_anderson_create(size_t n, size_t n_measured, int depth, feosm_ranks *ranks,
                                   feosm_anderson **out, feosm_error *err);
void feosm_anderson_destroy(feosm_anderson *anderson); /* accepts NULL */

/* Drops the history. If G has only changed a little, `keep_last` lets the next step still damp an
 * oscillation. */
void feosm_anderson_forget(feosm_anderson *anderson, bool keep_last);

/* Takes in x and g = G(x), and finds the correction to add to g. *size is its largest measured
 * entry; NaN if the history is too short to say anything. Collective. */
feosm_status feosm_anderson_propose(feosm_anderson *anderson, const double *x, const double *g,
                                    double *size, feosm_error *err);

/* Adds a share of that correction to g. */
void feosm_anderson_apply(feosm_anderson *anderson, double share, double *g);

#endif
