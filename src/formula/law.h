/* A physical value as a function: a number, a formula or a table, with the parameters filled in.
 * A NULL law is 0. Any number of threads may use a law at once. */
#ifndef FEOSM_FORMULA_LAW_H
#define FEOSM_FORMULA_LAW_H

#include "base/memory.h"
#include "formula/interval.h"

typedef struct feosm_law feosm_law;

/* What a law may read. Temperatures are in the case's unit. */
typedef struct {
    double x[3], t, T;
    double T1, T2, Tmean1, Tmean2; /* contacts only */
    double distance;               /* across a drawn gap, m */
} feosm_point;

enum {
    FEOSM_USES_POSITION = 1,
    FEOSM_USES_TIME = 2,
    FEOSM_USES_T = 4,     /* T, T1 or T2 */
    FEOSM_USES_MEANS = 8, /* Tmean1 or Tmean2 */
    FEOSM_USES_DISTANCE = 16
};

/* May be NaN or infinite; the caller knows what is valid. */
double feosm_law_value(const feosm_law *law, const feosm_point *at);

/* Several points at one time, for a law that is no contact's. */
enum { FEOSM_BATCH = 36 };
typedef struct {
    int count;
    double t, x[3][FEOSM_BATCH], T[FEOSM_BATCH];
} feosm_points;

/* Fills values[at->count] as feosm_law_value would, several times as fast. */
void feosm_law_values(const feosm_law *law, const feosm_points *at, double *values);

/* The value of a law that reads no variable. */
static inline double feosm_law_constant(const feosm_law *law)
{
    return feosm_law_value(law, &(feosm_point){.T = 0});
}

/* How fast each variable and each parameter changes. */
typedef struct {
    feosm_point point;
    const double *parameters; /* by parameter, or NULL */
} feosm_direction;

/* Exact, linear in the direction, and always finite: a jump or a vertical tangent adds nothing, and
 * a kink has a slope between those of its sides. */
double feosm_law_derivative(const feosm_law *law, const feosm_point *at,
                            const feosm_direction *along);

/* The functions below take a box of points, from `low` to `high` in each variable that the law
 * reads. Their bounds hold to rounding, leave out values that are NaN, and may be infinite. A
 * divisor whose range ends at 0 is taken to stay on its side of it. */

/* Exact where the law is monotone; else the excess shrinks as the square of a smooth box. */
feosm_interval feosm_law_bounds(const feosm_law *law, const feosm_point *low,
                                const feosm_point *high);

typedef struct {
    double low, high; /* quicker than feosm_law_bounds, and wider if a variable is read twice */
    double rough;     /* the size of what a few samples could miss; 0 if the law is gentle here */
} feosm_enclosure;

feosm_enclosure feosm_law_enclose(const feosm_law *law, const feosm_point *low,
                                  const feosm_point *high);

/* True only if nothing jumps or kinks inside the box. Its faces do not count. */
bool feosm_law_is_smooth(const feosm_law *law, const feosm_point *low, const feosm_point *high);

/* Conditions, floor and its kin, and a table's steps are jumps. abs, min, max and the corners of a
 * table's ramps are kinks. */
typedef enum { FEOSM_JUMPS = 1, FEOSM_KINKS = 2, FEOSM_JUMPS_AND_KINKS = 3 } feosm_breaks;

/* The first moment after a break in (low->t, high->t], to the last bit; INFINITY if there is none.
 * One within rounding of low->t is passed over. A switch that also reads another variable in which
 * the box is wide, such as the moving front x < v*t, is no break. */
double feosm_law_next_break(const feosm_law *law, const feosm_point *low, const feosm_point *high,
                            feosm_breaks kinds);

/* FEOSM_USES_ flags; 0 for a constant and for NULL. */
unsigned feosm_law_uses(const feosm_law *law);

static inline bool feosm_law_is_zero(const feosm_law *law)
{
    return !feosm_law_uses(law) && feosm_law_constant(law) == 0;
}

/* Whether it reads T, T1 or T2. */
static inline bool feosm_law_reads_T(const feosm_law *law)
{
    return feosm_law_uses(law) & FEOSM_USES_T;
}

/* "wall.toml:14: materials.brick.conductivity", to begin a message. */
const char *feosm_law_where(const feosm_law *law);

/* The rising temperatures of a table of T, and their count; 0 for any other law. */
int feosm_law_knots(const feosm_law *law, const double **T);

typedef enum { FEOSM_FINITE, FEOSM_NOT_NEGATIVE, FEOSM_POSITIVE, FEOSM_FRACTION } feosm_range;

static inline bool feosm_range_holds(feosm_range range, double value)
{
    if (!isfinite(value)) return false;
    if (range == FEOSM_POSITIVE) return value > 0;
    return range == FEOSM_FINITE || (value >= 0 && (range == FEOSM_NOT_NEGATIVE || value <= 1));
}

/* NULL if the value is in the range; else what it must be, such as "positive". */
const char *feosm_range_demand(feosm_range range, double value);

/* Evaluates, and fails as bad input when the value is out of range. The message gives the law's
 * place, the value, the arguments that the law reads, and a remedy. Returns the value either way.
 */
double feosm_law_checked(const feosm_law *law, const feosm_point *at, feosm_range range,
                         feosm_error *err);

#endif
