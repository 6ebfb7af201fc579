/* Relaxes a residual along the lines of nodes that cross thin cells. Such nodes are tied so closely
 * that a diagonal hardly moves them, and the coarse space lacks what varies from line to line. */
#ifndef FEOSM_ACCURACY_LINES_H
#define FEOSM_ACCURACY_LINES_H

#include "accuracy/smoother.h"
#include "fem/operator.h"

typedef struct feosm_lines feosm_lines;

/* Finds those of a model, which it borrows. *out is NULL on failure, and if the model has too
 * few thin cells; all that follows accepts NULL. */
feosm_status feosm_lines_create(const feosm_model *model, feosm_lines **out, feosm_error *err);
void feosm_lines_destroy(feosm_lines *lines);

/* Factors their equations at a state, with the diagonal of a smoother. Collective. */
feosm_status feosm_lines_factor(feosm_lines *lines, feosm_operator *op, const feosm_solution *state,
                                const feosm_smoother *smoother, feosm_error *err);

/* Whether they have a factor. */
bool feosm_lines_are_ready(const feosm_lines *lines);

/* Adds to dT[unknown] the answer of each line to heat[unknown], as damped as the smoother's. */
void feosm_lines_relax(const feosm_lines *lines, const double *heat, double *dT);

#endif
