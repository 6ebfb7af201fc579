/* A physical value as a function: a number, a formula or a table, with the parameters filled in. */
#ifndef FEOSM_FORMULA_LAW_H
#define FEOSM_FORMULA_LAW_H

#include "base/memory.h"

#include <math.h>

typedef struct feosm_law feosm_law;

/* What a law may read. Temperatures are in the case's unit. */
typedef struct {
    double x[3], t, T;
    double T1, T2, Tmean1, Tmean2; /* contacts only */
} feosm_point;

enum {
    FEOSM_USES_POSITION = 1,
    FEOSM_USES_TIME = 2,
    FEOSM_USES_T = 4,    /* T, T1 or T2 */
    FEOSM_USES_MEANS = 8 /* Tmean1 or Tmean2 */
};

/* May be NaN or infinite; the caller knows what is valid. A NULL law is 0. Safe to call from
 * several OpenMP threads at once. */
double feosm_law_value(const feosm_law *law, const feosm_point *at);

/* FEOSM_USES_ flags; 0 for a constant and for NULL. */
unsigned feosm_law_uses(const feosm_law *law);

static inline bool feosm_law_is_zero(const feosm_law *law)
{
    return !feosm_law_uses(law) && feosm_law_value(law, &(feosm_point){.T = 0}) == 0;
}

/* Whether it reads T, T1 or T2. */
static inline bool feosm_law_reads_T(const feosm_law *law)
{
    return feosm_law_uses(law) & FEOSM_USES_T;
}

/* "wall.toml:14: materials.brick.conductivity", to begin a message. */
const char *feosm_law_where(const feosm_law *law);

/* A table's rising temperatures, and their count; 0 for any other law and for NULL. */
int feosm_law_knots(const feosm_law *law, const double **T);

typedef enum { FEOSM_FINITE, FEOSM_NOT_NEGATIVE, FEOSM_POSITIVE, FEOSM_FRACTION } feosm_range;

static inline bool feosm_range_holds(feosm_range range, double value)
{
    if (!isfinite(value)) return false;
    if (range == FEOSM_POSITIVE) return value > 0;
    return range == FEOSM_FINITE || (value >= 0 && (range == FEOSM_NOT_NEGATIVE || value <= 1));
}

/* Evaluates, and fails as bad input when the value is out of range. The message gives the law's
 * place, the value, the arguments that the law reads, and a remedy. Returns the value either way.
 */
double feosm_law_checked(const feosm_law *law, const feosm_point *at, feosm_range range,
                         feosm_error *err);

#endif
