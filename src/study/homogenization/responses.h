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

/* Makes the solver hold the cell's temperature plus the sum of the responses so far. Collective. */
feosm_status feosm_responses_impose(const feosm_responses *responses, feosm_solver *solver,
                                    feosm_error *err);

/* Needs a solver that holds the uniform temperature. Collective. */
feosm_status feosm_response_solve(feosm_response *response, feosm_solver *solver, int axis,
                                  feosm_error *err);

/* The mean flux along axis i over the gradient along j, in the response to j, from the solver that
 * gave it. If `adjoint` is the response to i under the same boundaries, or else NULL, the solver's
 * error counts only with its square. */
double feosm_response_conductivity(const feosm_response *response, const feosm_solver *solver,
                                   int i, int j, const feosm_response *adjoint);

/* As feosm_fields_fill: the field of the first axis, with those of the others beside it. NULL on
 * failure. Collective. */
feosm_field *feosm_responses_draw(feosm_responses *responses, feosm_fields *fields,
                                  const feosm_solver_view *view, const double *cell_error,
                                  feosm_error *err);

#endif
