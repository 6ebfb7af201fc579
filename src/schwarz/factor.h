/* A subdomain's matrix: assembles and factors it, and tells when it has gone stale. Collective over
 * the subdomain's ranks. */
#ifndef FEOSM_SCHWARZ_FACTOR_H
#define FEOSM_SCHWARZ_FACTOR_H

#include "schwarz/subdomain.h"

/* Puts the loads' diagonal, in the factor's form, in the patch's `work`. Returns false if there are
 * none. Not collective. */
bool feosm_factor_slopes(const feosm_decomposition *dd, const feosm_subdomain *subdomain);

/* Sets and returns the staleness: the largest ratio between a term of the factor and what it would
 * be now; infinite without a usable factor. The conduction terms, which cost most, are compared
 * only if `thorough`. */
double feosm_factor_measure(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                            bool thorough, feosm_error *err);

/* Assembles and factors. The first call also orders and analyses. A matrix that is singular or
 * overflows leaves the factor not `ready`. */
feosm_status feosm_factor_make(const feosm_decomposition *dd, feosm_subdomain *subdomain,
                               feosm_error *err);

/* Gives a factor without an ordering that of another of the same pattern, and releases that. */
void feosm_factor_take(feosm_factor *factor, feosm_factor *other);

/* Frees its memory, but remembers its method. Not collective. */
void feosm_factor_release(feosm_factor *factor);

#endif
