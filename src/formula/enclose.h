/* One walk of a law's tree in interval arithmetic, on which bounds and breaks rest. */
#ifndef FEOSM_FORMULA_ENCLOSE_H
#define FEOSM_FORMULA_ENCLOSE_H

#include "formula/tree.h"

typedef struct {
    const feosm_point *low, *high;
    const feosm_point *along; /* of the slope, in variables in which the box is wide; or NULL */
    unsigned ignored;         /* a switch that reads one of these variables is no break */
} feosm_law_box;

/* What a law does over a box. */
typedef struct {
    feosm_interval value; /* FEOSM_NO_NUMBERS if it is NaN throughout */
    feosm_interval slope;
    double rough;    /* as in feosm_enclosure */
    unsigned breaks; /* the feosm_breaks that may lie in the box or on its faces */
    bool undefined;  /* it may be NaN somewhere */
} feosm_law_span;

feosm_law_span feosm_law_walk(const feosm_law *law, const feosm_law_box *box);

/* The variables that the law reads, and in which the box is wide. */
unsigned feosm_law_wide_variables(const feosm_law *law, const feosm_point *low,
                                  const feosm_point *high);

#endif
