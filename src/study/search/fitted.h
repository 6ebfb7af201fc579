/* A fit that has ended: what is said of it, and how it is listed. */
#ifndef FEOSM_STUDY_SEARCH_FITTED_H
#define FEOSM_STUDY_SEARCH_FITTED_H

#include "study/results/result_table.h"
#include "study/search/scale.h"
#include "study/search/statistics.h"

typedef struct {
    const feosm_analysis *analysis;
    const char *const *runs; /* their names */
    int evaluations;
    feosm_scale scales[FEOSM_MAX_SOUGHT];
    double u[FEOSM_MAX_SOUGHT];

    /* By row of the data, through all measurements. The model is NULL if no trial had results. */
    int m;
    double *model;
    double *gradients; /* [m * n] by columns: of the model, by u */
    double *errors;    /* of the model, as estimated; NaN without */

    /* By measurement. One without a sigma of its own gets that of its residuals, if they tell. */
    double *sigmas;
    bool sigmas_known;
} feosm_fitted;

/* Fills residuals[m] and jacobian[m * n] from a model and its gradients, and returns them. */
feosm_linearised feosm_fitted_weigh(const feosm_fitted *fitted, const double *model,
                                    const double *gradients, double *residuals, double *jacobian);

/* Lists it as `fit`, and warns of what weakens it. `failure` says why the search did not settle, or
 * is NULL; a fit that settled may still fail here. Returns whether it was found. */
bool feosm_fitted_list(const feosm_fitted *fitted, const char *failure,
                       const feosm_options *options, feosm_result_table *table, feosm_error *err);

#endif
