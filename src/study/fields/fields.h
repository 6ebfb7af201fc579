/* Lays out the fields of a run's solutions for writing. */
#ifndef FEOSM_STUDY_FIELDS_FIELDS_H
#define FEOSM_STUDY_FIELDS_FIELDS_H

#include "solve/solver.h"
#include "study/fields/field.h"

typedef struct feosm_fields feosm_fields;

/* Borrows the model and the view's subdomains. On failure *out is NULL. */
feosm_status feosm_fields_create(const feosm_model *model, const feosm_solver_view *view,
                                 feosm_fields **out, feosm_error *err);
void feosm_fields_destroy(feosm_fields *fields); /* accepts NULL */

/* `cell_error` is by cell of the mesh, or NULL. The field holds until the next call. The caller
 * fills in its step, time and `converged`. */
feosm_field *feosm_fields_fill(feosm_fields *fields, feosm_physics *physics,
                               const feosm_solver_view *view, const double *cell_error);

#endif
