/* The functions of one argument that a formula may call. */
#ifndef FEOSM_FORMULA_FUNCTIONS_H
#define FEOSM_FORMULA_FUNCTIONS_H

#include <math.h>

typedef enum {
    FEOSM_PLAIN,  /* it and its derivative are monotone on each side of 0 */
    FEOSM_SINE,   /* it and its derivative have extremes every pi */
    FEOSM_POLES,  /* the tangent */
    FEOSM_STAIRS, /* it rises in jumps */
} feosm_function_shape;

typedef struct {
    const char *name;
    double (*value)(double), (*derivative)(double);
    feosm_function_shape shape;
    double least, most; /* its domain */
    /* A few samples show all that it does over an argument of at most this width, or whose ends are
     * at most this ratio apart. */
    double gentle_width, gentle_ratio;
} feosm_function;

enum { FEOSM_N_FUNCTIONS = 24 };
extern const feosm_function feosm_functions[FEOSM_N_FUNCTIONS];

/* NULL if there is none of that name. */
const feosm_function *feosm_function_find(const char *name);

/* Published fits are polynomials up to this degree. Products are several times faster than pow. */
enum { FEOSM_MAX_PRODUCT_POWER = 8 };

static inline double feosm_power(double base, double exponent)
{
    if (exponent == 2) return base * base;
    if (!(exponent >= 1 && exponent <= FEOSM_MAX_PRODUCT_POWER && exponent == (int)exponent))
        return pow(base, exponent);
    double product = base;
    for (int i = 1; i < (int)exponent; i++)
        product *= base;
    return product;
}

#endif
