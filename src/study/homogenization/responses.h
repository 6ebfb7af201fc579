/* How a unit cell responds to a fall of 1 K across it, along each axis.
 *
 * The equations are those of the solver, linearised about the cell's uniform temperature. So every
 * law is taken at that temperature, and the axes of a periodic cell differ in their load alone. The
 * temperature is a uniform fall plus a fluctuation, which is periodic, or 0 on the plates. */
#ifndef FEOSM_STUDY_HOMOGENIZATION_RESPONSES_H
#define FEOSM_STUDY_HOMOGENIZATION_RESPONSES_H

#include "study/fields/fields.h"

typedef struct {
    double *T;      /* by unknown, less the cell's temperature */
    double *inflow; /* by unknown: the heat that conduction brings, W */
    double *q;      /* by link */
    double *gap;    /* by link; across the cell's edge, that of the fluctuation */
} feosm_response;

/* Starts as all zero. */
typedef struct {
    feosm_response axis[3];                /* all NULL for one that was not solved */
    double *temperature[3], *heat_flux[3]; /* as last drawn */
} feosm_responses;

void feosm_responses_release(feosm_responses *responses); /* leaves them all zero */

/* Adds the responses so far to T[unknown]. */
void feosm_responses_add(const feosm_responses *responses, const feosm_model *model, double *T);
/* Makes the solver hold the cell's temperature plus the sum of the responses so far. Collective. */
feosm_status feosm_responses_impose(const feosm_responses *responses, feosm_solver *solver,
                                    feosm_error *err);

/* Needs a solver that holds the uniform temperature. Collective. */
feosm_status feosm_response_solve(feosm_response *response, feosm_solver *solver, int axis,
                                  feosm_error *err);

/* The steps of that, for a view of the uniform temperature: the uniform fall, what it leaves
 * unbalanced, and a change. Both vectors are by unknown and then by link. Collective. */
feosm_status feosm_response_begin(feosm_response *response, const feosm_operator *op, int axis,
                                  feosm_error *err);
void feosm_response_residual(const feosm_response *response, const feosm_solver_view *view,
                             double *residual);
feosm_status feosm_response_change(feosm_response *response, const feosm_solver_view *view,
                                   const double *change, feosm_error *err);

/* Fills the columns of k for `axes`, which are all that were solved under the view's boundaries.
 * Where the row is one of them too, the error of the responses counts only with its square. */
void feosm_responses_measure(const feosm_response responses[3], const feosm_solver_view *view,
                             unsigned axes, double k[3][3]);

/* As feosm_fields_fill: the field of the first axis, with those of the others beside it. NULL on
 * failure. Collective. */
feosm_field *feosm_responses_draw(feosm_responses *responses, feosm_fields *fields,
                                  const feosm_solver_view *view, const double *cell_error,
                                  feosm_error *err);

#endif
