/* A second opinion on roughness, for laws whose terms cancel.
 *
 * Published fits such as 10^(polynomial) have terms thousands of times larger than their sum, so
 * that bounds call them rough on all but tiny intervals. But where a branch is gentle, samples show
 * its range, and the operation above it can be judged by that. */
#ifndef FEOSM_FORMULA_GENTLE_H
#define FEOSM_FORMULA_GENTLE_H

#include "formula/law.h"

/* The size of what samples could miss between two points that differ in one variable. */
double feosm_law_roughness(const feosm_law *law, const feosm_point *low, const feosm_point *high);

#endif
