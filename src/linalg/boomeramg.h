/* Algebraic multigrid, by hypre's BoomerAMG. linear.h has the contracts. In a build without hypre
 * there is none to create. */
#ifndef FEOSM_LINALG_BOOMERAMG_H
#define FEOSM_LINALG_BOOMERAMG_H

#include "base/sharing.h"
#include "linalg/matrix.h"

typedef struct feosm_boomeramg feosm_boomeramg;

feosm_status feosm_boomeramg_create(feosm_index n, feosm_sharing *sharing, feosm_boomeramg **out,
                                    feosm_error *err);
void feosm_boomeramg_destroy(feosm_boomeramg *multigrid); /* accepts NULL */

feosm_status feosm_boomeramg_setup(feosm_boomeramg *multigrid, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err);
feosm_status feosm_boomeramg_solve(feosm_boomeramg *multigrid, double *x, double reduction,
                                   feosm_error *err);

#endif
