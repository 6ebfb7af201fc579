/* Conjugate gradients, preconditioned by a cycle of multigrid. */
#ifndef FEOSM_LINALG_MULTIGRID_GRADIENTS_H
#define FEOSM_LINALG_MULTIGRID_GRADIENTS_H

#include "linalg/multigrid/multigrid.h"

/* Overwrites the right side x with the solution, once the energy norm of its error, as the cycle
 * measures it, has fallen by `reduction` or as far as it can. A right side that is not finite gives
 * a solution that is not. */
feosm_status feosm_gradients_solve(feosm_multigrid *multigrid, double *x, double reduction,
                                   feosm_error *err);

#endif
