#include "study/search/scale.h"

static const double DECADE = 10;

feosm_scale feosm_scale_choose(const feosm_varied *varied)
{
    double shift =
        varied->low == 0 && varied->high >= DECADE * varied->start ? varied->start / DECADE : 0;
    double low = varied->low + shift, start = varied->start + shift, high = varied->high + shift;
    if (low > 0 && high >= DECADE * low)
        return (feosm_scale){varied, true, shift, log(low / start), log(high / start)};
    return (feosm_scale){varied, false, 0, (low - start) / (high - low),
                         (high - start) / (high - low)};
}

double feosm_scale_value(const feosm_scale *scale, double u)
{
    const feosm_varied *of = scale->of;
    if (u <= scale->low || u >= scale->high) return u <= scale->low ? of->low : of->high;
    double slope = feosm_scale_slope(scale, of->start);
    double value = scale->logarithmic ? slope * exp(u) - scale->shift : of->start + slope * u;
    return fmin(fmax(value, of->low), of->high);
}

double feosm_scale_slope(const feosm_scale *scale, double value)
{
    return scale->logarithmic ? value + scale->shift : scale->of->high - scale->of->low;
}
