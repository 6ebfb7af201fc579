/* Arithmetic on closed intervals. Rounding is monotone, so results taken at the ends hold every
 * value that the same arithmetic gives in between. */
#ifndef FEOSM_FORMULA_INTERVAL_H
#define FEOSM_FORMULA_INTERVAL_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    double low, high;
} feosm_interval;

#define FEOSM_NO_NUMBERS ((feosm_interval){INFINITY, -INFINITY})
#define FEOSM_ALL_NUMBERS ((feosm_interval){-INFINITY, INFINITY})

static inline feosm_interval feosm_interval_at(double value)
{
    return (feosm_interval){value, value};
}

static inline bool feosm_interval_is(feosm_interval a, double value)
{
    return a.low == value && a.high == value;
}

static inline bool feosm_interval_holds(feosm_interval a, double value)
{
    return a.low <= value && value <= a.high;
}

static inline double feosm_interval_magnitude(feosm_interval a)
{
    return -a.low > a.high ? -a.low : a.high;
}

/* The least interval that holds both. It passes over NaN in `b`. */
static inline feosm_interval feosm_interval_join(feosm_interval a, feosm_interval b)
{
    return (feosm_interval){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

static inline feosm_interval feosm_interval_include(feosm_interval a, double value)
{
    return feosm_interval_join(a, feosm_interval_at(value));
}

static inline feosm_interval feosm_interval_negate(feosm_interval a)
{
    return (feosm_interval){-a.high, -a.low};
}

static inline feosm_interval feosm_interval_add(feosm_interval a, feosm_interval b)
{
    double low = a.low + b.low, high = a.high + b.high;
    return (feosm_interval){isnan(low) ? -INFINITY : low, isnan(high) ? INFINITY : high};
}

/* A product in which 0 times anything is 0. */
static inline double feosm_times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static inline feosm_interval feosm_interval_multiply(feosm_interval a, feosm_interval b)
{
    feosm_interval product = feosm_interval_at(feosm_times(a.low, b.low));
    product = feosm_interval_include(product, feosm_times(a.low, b.high));
    product = feosm_interval_include(product, feosm_times(a.high, b.low));
    return feosm_interval_include(product, feosm_times(a.high, b.high));
}

/* A divisor that ends at 0 is taken to approach it from inside. */
static inline feosm_interval feosm_interval_divide(feosm_interval a, feosm_interval b)
{
    if (b.low <= 0 && b.high >= 0 && (b.low < 0) == (b.high > 0)) return FEOSM_ALL_NUMBERS;
    double low = b.low == 0 ? 0.0 : b.low, high = b.high == 0 ? -0.0 : b.high;
    feosm_interval quotient = feosm_interval_include(FEOSM_NO_NUMBERS, a.low / low);
    quotient = feosm_interval_include(quotient, a.low / high);
    quotient = feosm_interval_include(quotient, a.high / low);
    quotient = feosm_interval_include(quotient, a.high / high);
    return quotient.low <= quotient.high ? quotient : FEOSM_ALL_NUMBERS;
}

#endif
