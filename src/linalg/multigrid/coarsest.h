/* Solves the coarsest level exactly, by a dense L D L'. */
#ifndef FEOSM_LINALG_MULTIGRID_COARSEST_H
#define FEOSM_LINALG_MULTIGRID_COARSEST_H

#include "linalg/multigrid/sparse.h"

enum { FEOSM_COARSEST_ROWS = 150 };

/* factor[n * n] comes as zeros. Tells whether all pivots are positive. */
bool feosm_coarsest_factor(const feosm_sparse *a, double *factor);

/* Overwrites x[n] with the solution. */
void feosm_coarsest_solve(feosm_index n, const double *factor, double *x);

#endif
