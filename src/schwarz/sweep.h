/* One sweep of the optimized Schwarz method. Collective. */
#ifndef FEOSM_SCHWARZ_SWEEP_H
#define FEOSM_SCHWARZ_SWEEP_H

#include "schwarz/schwarz.h"

typedef struct {
    bool tuned;     /* the links already hold the temperatures to tune for */
    bool settled;   /* T has hardly moved since they were tuned, and the factors measured */
    bool corrects;  /* begin with the coarse correction, if there is one */
    bool thorough;  /* as in feosm_factor_measure */
    double stale;   /* refactor where the staleness is larger */
    bool refreshed; /* out: some subdomain was refactored */
    bool singular;  /* out: one could not be, and no sweep was made */
} feosm_sweep;

feosm_status feosm_schwarz_sweep(feosm_schwarz *schwarz, feosm_sweep *sweep, feosm_error *err);

/* Its two halves. The second alone, on linearised equations, is an affine map of the iterate. */
feosm_status feosm_schwarz_freeze(feosm_schwarz *schwarz, feosm_sweep *sweep, feosm_error *err);
feosm_status feosm_schwarz_exchange(feosm_schwarz *schwarz, bool corrects, feosm_error *err);

#endif
