/* The linearised heat balance (J + s C) x = b, projected on a few of its own solutions.
 *
 * A vector x holds dT by unknown and then dq by link. b is the heat of one part, and b'x the mean
 * rise of that part. Calls that take `err` are collective. */
#ifndef FEOSM_STUDY_IMPEDANCE_PROJECTION_H
#define FEOSM_STUDY_IMPEDANCE_PROJECTION_H

#include "solve/solver.h"

typedef struct {
    feosm_operator *op;
    const feosm_solution *solution; /* that it is linearised about */
    int n_parts;
    const double *weights; /* of the parts, as in parts.h */
    size_t n, length;      /* of dT, and of a whole vector */
    double *resistance;    /* by link: of a cell beside it, m2 K/W */
    double *x, *residual, *work;

    int count;
    size_t capacity;
    struct feosm_basis_vector *basis;
} feosm_projection;

/* Borrows the weights, and the view's operator and solution. Release it even after a failure. */
feosm_status feosm_projection_begin(const feosm_solver_view *view, int n_parts,
                                    const double *weights, feosm_projection *p, feosm_error *err);
void feosm_projection_release(feosm_projection *p);

/* Leaves in p->x the solver's response to a part at s, with its error reduced as asked. */
feosm_status feosm_projection_solve(feosm_projection *p, feosm_solver *solver, int part, double s,
                                    double reduction, feosm_error *err);
/* Fills rises[n_parts] with the mean rise of every part in p->x. */
void feosm_projection_sense(const feosm_projection *p, double *rises);

/* Adds p->x to the basis, unless that already holds it. */
feosm_status feosm_projection_extend(feosm_projection *p, feosm_error *err);

/* Leaves in p->x the projection's response to a part at s, in 1/s. */
feosm_status feosm_projection_respond(feosm_projection *p, int part, double s, feosm_error *err);

/* Extends the basis by a correction of that response, found with the factors of a shift near s.
 * Returns the square of the correction over that of the response, in the norm of energy. */
double feosm_projection_improve(feosm_projection *p, feosm_solver *solver, int part, double s,
                                double shift, feosm_error *err);

/* The projection of a J + c C, by columns, and of the parts' heat. NULL on failure. The caller
 * frees them. */
double *feosm_projection_matrix(const feosm_projection *p, double a, double c, feosm_error *err);
double *feosm_projection_sides(const feosm_projection *p, feosm_error *err);

#endif
