/* Tries multigrid on a problem whose answer is known.
 *
 * On very flat cells an error that is constant through the thickness has almost no energy. If the
 * coarse levels miss one, a cycle hardly moves it, and its small steps would pass for convergence.
 * Under a sharing the calls are collective, and the vectors are as feosm_linear_solve has them. */
#ifndef FEOSM_LINALG_TRIAL_H
#define FEOSM_LINALG_TRIAL_H

#include "base/sharing.h"
#include "linalg/matrix.h"

#define FEOSM_TRIAL_REDUCTION 1e-5

typedef struct {
    feosm_sharing *sharing;
    feosm_index n;
    double *answer;
    double *x; /* the right side, to be solved for in place to FEOSM_TRIAL_REDUCTION */
} feosm_trial;

/* False on failure, or if the matrix has no flat cells and needs no trial. */
bool feosm_trial_begin(const feosm_matrix *matrix, feosm_sharing *sharing, feosm_trial *trial,
                       feosm_error *err);

/* Releases the trial, and tells whether the solve missed a part of the answer. */
bool feosm_trial_end(feosm_trial *trial, feosm_error *err);

#endif
