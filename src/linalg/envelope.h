/* Cholesky's method for a matrix whose rows form chains, such as the lines across a thin layer. In
 * the order of a breadth-first search it has a narrow envelope, and nothing fills in outside. */
#ifndef FEOSM_LINALG_ENVELOPE_H
#define FEOSM_LINALG_ENVELOPE_H

#include "linalg/matrix.h"

typedef struct {
    feosm_index n;
    feosm_index *order, *place; /* the row at each place, and the place of each row */
    size_t *start;              /* [n + 1] by place, into `value`; each ends on the diagonal */
    double *value;              /* L, with the inverse of its diagonal; NULL if it is too wide */
    double *work;
} feosm_envelope;

/* Leaves `value` NULL if the rows would be wider than `most` in the mean. Release it whatever the
 * status. */
feosm_status feosm_envelope_create(const feosm_matrix *pattern, int most, feosm_envelope *envelope,
                                   feosm_error *err);
void feosm_envelope_release(feosm_envelope *envelope);

/* Returns whether the matrix is positive definite. */
bool feosm_envelope_factor(const feosm_envelope *envelope, const feosm_matrix *matrix);
/* Overwrites x[n] with the solution. */
void feosm_envelope_solve(const feosm_envelope *envelope, double *x);

#endif
