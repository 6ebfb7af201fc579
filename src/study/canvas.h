/* Lays out the fields of a run's solutions for writing. */
#ifndef FEOSM_STUDY_CANVAS_H
#define FEOSM_STUDY_CANVAS_H

#include "schwarz/solver.h"
#include "study/field.h"

typedef struct feosm_canvas feosm_canvas;

/* Borrows the model and the view's subdomains. On failure *out is NULL. */
feosm_status feosm_canvas_create(const feosm_model *model, const feosm_solver_view *view,
                                 feosm_canvas **out, feosm_error *err);
void feosm_canvas_destroy(feosm_canvas *canvas); /* accepts NULL */

/* The field holds until the next call. The caller fills in its step, time and `converged`. */
feosm_field *feosm_canvas_paint(feosm_canvas *canvas, feosm_physics *physics,
                                const feosm_solver_view *view);

#endif
