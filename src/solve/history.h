/* The last few solutions along a line: in time, or in a parameter. The next solve starts from them.
 */
#ifndef FEOSM_SOLVE_HISTORY_H
#define FEOSM_SOLVE_HISTORY_H

#include "base/ranks.h"

enum { FEOSM_HISTORY_DEPTH = 8 };

typedef struct {
    double position;
    double *T; /* by unknown */
    double *q; /* the fluxes of the solver that made it */
} feosm_history_entry;

/* Starts zeroed. Set `count` to 0 to forget the entries. */
typedef struct {
    int count;
    size_t n_T, n_q;
    feosm_history_entry entries[FEOSM_HISTORY_DEPTH]; /* the newest first */
} feosm_history;

/* Makes room for a newest entry, in place of the oldest. NULL on failure. */
feosm_history_entry *feosm_history_add(feosm_history *history, double position, size_t n_T,
                                       size_t n_q, feosm_error *err);
void feosm_history_release(feosm_history *history);

/* Fills T[n_T] and q[n_q] by a polynomial through the newest entries, of which there must be one.
 * Its order is that which seems most accurate. Collective. */
feosm_status feosm_history_extrapolate(const feosm_history *history, double position,
                                       feosm_ranks *ranks, double *T, double *q, feosm_error *err);

#endif
