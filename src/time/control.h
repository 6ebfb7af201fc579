/* Chooses the length of time steps, so that the error stays within time.tolerance.
 *
 * Conduction damps what earlier steps got wrong, so the error of a scheme of order p at any moment
 * is bounded by the largest h^p times the p-th derivative of T, without a sum over the steps. That
 * is the distance of each solution from the polynomial through the p before it. */
#ifndef FEOSM_TIME_CONTROL_H
#define FEOSM_TIME_CONTROL_H

#include "fem/physics.h"
#include "time/region_nodes.h"
#include "time/steps.h"

typedef struct {
    const feosm_physics *physics;
    const feosm_forcing *forcing;
    const feosm_region_nodes *melt;
    uint8_t *kind;          /* by unknown: how its error counts */
    bool foresees;          /* a step that is too long still shows what range is to come */
    feosm_interval initial; /* of the temperatures */
    feosm_interval range;   /* of the run so far */
    feosm_step_end stop;    /* the next that a step must end on */
    int since_jump;         /* steps kept since the start or the last jump */
    int too_fast;           /* steps in a row that were kept with an error above 1 */
    int rejected;           /* tries at the present step */
    double size;            /* the steps are as stiff as BDF2's of this constant length */
    double instant;         /* a step that is too short for the cells to respond in; may be 0 */
    bool fixed_jumps;       /* the present try begins with a jump of a fixed temperature */
    double opening;         /* the size with which to begin after a jump */
    struct {
        double range, until;
    } foreseen;
} feosm_control;

/* Borrows its arguments. The owner frees `kind`. */
feosm_status feosm_control_begin(feosm_control *control, const feosm_physics *physics,
                                 const feosm_forcing *forcing, const feosm_region_nodes *melt,
                                 feosm_interval initial, feosm_error *err);

/* The step to try after the one that ended at `last` and had this length. */
feosm_step_end feosm_control_propose(feosm_control *control, feosm_step_end last, double length);

/* The error that the step in physics->step leads to, over what is allowed, if it gives T[unknown]
 * with this range. Collective. */
double feosm_control_error(feosm_control *control, const double *T, feosm_interval range,
                           feosm_error *err);

/* The error is above 1 only if the step could not be shortened. */
void feosm_control_accept(feosm_control *control, feosm_step_end end, double error,
                          feosm_interval range);

/* Shortens the step. The error is INFINITY for one that could not be solved. Returns false if time
 * cannot resolve a shorter one. */
bool feosm_control_reject(feosm_control *control, double error, feosm_interval range);

#endif
