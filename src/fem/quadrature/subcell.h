/* A box in space and time, within a cube, and the rules that integrate a law over it. */
#ifndef FEOSM_FEM_QUADRATURE_SUBCELL_H
#define FEOSM_FEM_QUADRATURE_SUBCELL_H

#include "fem/quadrature/cube.h"

enum { FEOSM_TIME_AXIS = 3, FEOSM_AXES };

/* Gauss points along each axis. On a whole element, the mesh's own rules take the place of the
 * fewest: they reach the same degree with less than half the points. */
enum { FEOSM_FEWEST_POINTS = 2, FEOSM_MOST_POINTS = 7 };

typedef struct {
    double from[FEOSM_AXES], to[FEOSM_AXES]; /* in the cube, and in s: equal at an instant */
    int points;
} feosm_subcell;

static const feosm_subcell FEOSM_WHOLE_CUBE = {.to = {1, 1, 1}, .points = FEOSM_FEWEST_POINTS};

bool feosm_subcell_is_whole(const feosm_subcell *box, const feosm_cube *cube);

/* Its measure, roughly, times its duration if it has one. */
double feosm_subcell_measure(const feosm_subcell *box, const feosm_cube *cube);

/* Bounds on its positions and times. */
void feosm_subcell_hull(const feosm_subcell *box, const feosm_cube *cube, feosm_point *low,
                        feosm_point *high);

/* What to integrate, and what comes of it. Results are added to. */
typedef struct {
    const feosm_law *law;         /* NULL stands for 1 */
    const feosm_direction *along; /* if not NULL, the integral's derivative is taken */

    double integral, size; /* of the law, and of its magnitude */
    double *vector;        /* if not NULL, [n_nodes]: of the law times N_a */
    double *matrix;        /* if not NULL, times N_a N_b, for b <= a, row by row */
    double peak;           /* the largest magnitude met; NaN once a value is not finite */
    feosm_point peak_at;
} feosm_moments;

void feosm_subcell_integrate(const feosm_subcell *box, const feosm_cube *cube,
                             feosm_moments *moments);

/* For a derivative, adds what the integrals gain as a jump within a small box moves. */
void feosm_subcell_add_jumps(const feosm_subcell *box, const feosm_cube *cube,
                             feosm_moments *moments);

/* Gives the law at each node of a whole box's cube, integrated over its duration. */
void feosm_subcell_sample_nodes(const feosm_subcell *box, const feosm_cube *cube,
                                const feosm_law *law, const feosm_direction *along, double *values);

#endif
