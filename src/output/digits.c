#include "output/digits.h"

#include <math.h>
#include <stdio.h>

/* Rounds the value to whole units, and returns the error in units, rounded up to cover that too. */
static double round_to(double unit, double *value, double error)
{
    double rounded = round(*value / unit) * unit + 0.0; /* which turns -0 into 0 */
    double units = ceil((error + fabs(rounded - *value)) / unit * (1 - 1e-9));
    *value = rounded;
    return units;
}

static feosm_digits with_error(double value, double error)
{
    /* The error gets one digit, or two if it would gain much by the rounding. */
    int place = (int)floor(log10(error / 2.5));
    double unit = pow(10, place);
    error = unit * round_to(unit, &value, error);
    int power = (int)floor(log10(fmax(fabs(value), error)));
    feosm_digits out;
    if (power > -5 && power < 9) {
        int decimals = place < 0 ? -place : 0;
        snprintf(out.text, sizeof out.text, "%.*f ± %.*f", decimals, value, decimals, error);
    } else {
        double scale = pow(10, power);
        snprintf(out.text, sizeof out.text, "(%.*f ± %.*f)e%d", power - place, value / scale,
                 power - place, error / scale, power);
    }
    return out;
}

feosm_digits feosm_digits_of(double value, double error)
{
    feosm_digits out;
    if (isnan(error) || !isfinite(value))
        snprintf(out.text, sizeof out.text, "%.7g", value + 0.0);
    else if (isinf(error))
        snprintf(out.text, sizeof out.text, "%.4g (singular)", value);
    else if (error <= fmax(1e-10 * fabs(value), 1e-200))
        snprintf(out.text, sizeof out.text, "%.10g", value + 0.0);
    else
        out = with_error(value, error);
    return out;
}
