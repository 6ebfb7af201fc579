/* Algebraic multigrid, by hypre's BoomerAMG. linear.h has the contracts. In a build without hypre
 * there is none to create. */
#ifndef FEOSM_LINALG_MULTIGRID_H
#define FEOSM_LINALG_MULTIGRID_H

#include "linalg/matrix.h"
#include "linalg/sharing.h"

typedef struct feosm_multigrid feosm_multigrid;

feosm_status feosm_multigrid_create(feosm_index n, feosm_sharing *sharing, feosm_multigrid **out,
                                    feosm_error *err);
void feosm_multigrid_destroy(feosm_multigrid *multigrid); /* accepts NULL */

feosm_status feosm_multigrid_setup(feosm_multigrid *multigrid, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err);
feosm_status feosm_multigrid_solve(feosm_multigrid *multigrid, double *x, double reduction,
                                   feosm_error *err);

#endif
