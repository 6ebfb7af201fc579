/* Where a law jumps, and how that place moves. The derivative of an integral needs both. */
#ifndef FEOSM_FORMULA_JUMPS_H
#define FEOSM_FORMULA_JUMPS_H

#include "formula/law.h"

typedef struct {
    double share; /* of the way along the segment */
    feosm_point at;
    double fall;               /* the value before it, less the value after */
    const feosm_law *sides[2]; /* it lies where their difference passes a fixed value */
} feosm_jump;

/* Finds a jump on the segment between two points whose conditions, steps or rows differ. */
bool feosm_law_find_jump(const feosm_law *law, const feosm_point *from, const feosm_point *to,
                         feosm_jump *jump);

/* How far it moves along `axis`, in units of that, for a unit of `along`. 0 if the axis runs in it.
 */
double feosm_jump_speed(const feosm_jump *jump, const feosm_point *axis,
                        const feosm_direction *along);

#endif
