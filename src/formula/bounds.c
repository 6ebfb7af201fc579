/* Bounds on a law. */
#include "formula/enclose.h"

static feosm_interval numbers_or_all(feosm_interval range)
{
    return range.low <= range.high ? range : FEOSM_ALL_NUMBERS;
}

feosm_enclosure feosm_law_enclose(const feosm_law *law, const feosm_point *low,
                                  const feosm_point *high)
{
    feosm_law_span span = feosm_law_walk(law, &(feosm_law_box){.low = low, .high = high});
    feosm_interval value = numbers_or_all(span.value);
    return (feosm_enclosure){value.low, value.high, span.rough};
}

/* The mean value theorem, about the point that gives the best bound (Baumann's centre). That is an
 * end wherever the slope has one sign. `sense` is 1 for the upper bound and -1 for the lower. */
static double centred_bound(const feosm_law *law, const feosm_point *low, const feosm_point *high,
                            const feosm_interval *slopes, double sense)
{
    feosm_point centre = *low;
    double excess = 0;
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++) {
        double up = fmax(sense > 0 ? slopes[v].high : -slopes[v].low, 0);
        double down = fmax(sense > 0 ? -slopes[v].low : slopes[v].high, 0);
        if (up == 0) continue;
        double from = feosm_point_get(low, v), to = feosm_point_get(high, v);
        double behind = down == 0 ? 0 : (to - from) * down / (up + down);
        feosm_point_set(&centre, v, to - behind);
        excess += feosm_times(up, behind);
    }
    return isfinite(excess) ? feosm_law_value(law, &centre) + sense * excess : NAN;
}

feosm_interval feosm_law_bounds(const feosm_law *law, const feosm_point *low,
                                const feosm_point *high)
{
    feosm_law_span plain = feosm_law_walk(law, &(feosm_law_box){.low = low, .high = high});
    unsigned wide = feosm_law_wide_variables(law, low, high);
    /* Interval arithmetic overestimates only where a variable is read twice. */
    if (!wide || !(wide & law->repeated) || plain.undefined ||
        !(plain.value.low < plain.value.high))
        return numbers_or_all(plain.value);
    feosm_interval slopes[FEOSM_N_VARIABLES] = {{0, 0}};
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++) {
        if (!(wide & 1U << v)) continue;
        feosm_point along = {.T = 0};
        feosm_point_set(&along, v, 1);
        slopes[v] = feosm_law_walk(law, &(feosm_law_box){low, high, &along, 0}).slope;
        if (!isfinite(slopes[v].high - slopes[v].low)) return plain.value;
    }
    double least = fmax(plain.value.low, centred_bound(law, low, high, slopes, -1));
    double most = fmin(plain.value.high, centred_bound(law, low, high, slopes, 1));
    return (feosm_interval){fmin(least, most), fmax(least, most)};
}
