#include "formula/functions.h"

#include <string.h>

static double sign(double x)
{
    return (x > 0) - (x < 0);
}

#define DERIVATIVE(function, expression)                                                           \
    static double d_##function(double x)                                                           \
    {                                                                                              \
        return expression;                                                                         \
    }

DERIVATIVE(log, 1 / x)
DERIVATIVE(log10, M_LOG10E / x)
DERIVATIVE(log2, M_LOG2E / x)
DERIVATIVE(sqrt, 0.5 / sqrt(x))
DERIVATIVE(cos, -sin(x))
DERIVATIVE(tan, 1 / feosm_power(cos(x), 2))
DERIVATIVE(asin, 1 / sqrt((1 - x) * (1 + x)))
DERIVATIVE(acos, -d_asin(x))
DERIVATIVE(atan, 1 / (1 + x * x))
DERIVATIVE(tanh, 1 / feosm_power(cosh(x), 2))
DERIVATIVE(asinh, 1 / hypot(1, x))
DERIVATIVE(acosh, 1 / sqrt((x - 1) * (x + 1)))
DERIVATIVE(atanh, 1 / ((1 - x) * (1 + x)))
DERIVATIVE(erf, exp(-x *x) * M_2_SQRTPI)
DERIVATIVE(erfc, -d_erf(x))

#define ANY -INFINITY, INFINITY

/* Each gentle range keeps the nearest singularity in the complex plane, or the growth of an entire
 * function, far enough for a Gauss rule of a few points to converge quickly. That of exp is
 * measured: with 16, narrow Gaussians in 3D integrate 3 to 5 times faster than with 4, and as well.
 */
const feosm_function feosm_functions[FEOSM_N_FUNCTIONS] = {
    {"exp", exp, exp, FEOSM_PLAIN, ANY, 16, 0},
    {"log", log, d_log, FEOSM_PLAIN, 0, INFINITY, 0, 4},
    {"ln", log, d_log, FEOSM_PLAIN, 0, INFINITY, 0, 4},
    {"log10", log10, d_log10, FEOSM_PLAIN, 0, INFINITY, 0, 4},
    {"log2", log2, d_log2, FEOSM_PLAIN, 0, INFINITY, 0, 4},
    {"sqrt", sqrt, d_sqrt, FEOSM_PLAIN, 0, INFINITY, 0, 4},
    {"sin", sin, cos, FEOSM_SINE, ANY, 4, 0},
    {"cos", cos, d_cos, FEOSM_SINE, ANY, 4, 0},
    {"tan", tan, d_tan, FEOSM_POLES, ANY, 0.5, 0},
    {"asin", asin, d_asin, FEOSM_PLAIN, -1, 1, 0.25, 0},
    {"acos", acos, d_acos, FEOSM_PLAIN, -1, 1, 0.25, 0},
    {"atan", atan, d_atan, FEOSM_PLAIN, ANY, 1, 4},
    {"sinh", sinh, cosh, FEOSM_PLAIN, ANY, 4, 0},
    {"cosh", cosh, sinh, FEOSM_PLAIN, ANY, 4, 0},
    {"tanh", tanh, d_tanh, FEOSM_PLAIN, ANY, 2, 0},
    {"asinh", asinh, d_asinh, FEOSM_PLAIN, ANY, 1, 4},
    {"acosh", acosh, d_acosh, FEOSM_PLAIN, 1, INFINITY, 0, 2},
    {"atanh", atanh, d_atanh, FEOSM_PLAIN, -1, 1, 0.25, 0},
    {"erf", erf, d_erf, FEOSM_PLAIN, ANY, 4, 0},
    {"erfc", erfc, d_erfc, FEOSM_PLAIN, ANY, 4, 0},
    {"sign", sign, NULL, FEOSM_STAIRS, ANY, 0, 0},
    {"floor", floor, NULL, FEOSM_STAIRS, ANY, 0, 0},
    {"ceil", ceil, NULL, FEOSM_STAIRS, ANY, 0, 0},
    {"rint", rint, NULL, FEOSM_STAIRS, ANY, 0, 0}};

const feosm_function *feosm_function_find(const char *name)
{
    for (int i = 0; i < FEOSM_N_FUNCTIONS; i++)
        if (!strcmp(name, feosm_functions[i].name)) return &feosm_functions[i];
    return NULL;
}
