#include "fem/curve.h"

#include "base/machine.h"

static double law_at(const feosm_curve *curve, double s)
{
    return feosm_law_value(curve->law, &(feosm_point){.T = curve->low + s / curve->per_kelvin});
}

/* Interpolates at the ends and thirds of interval i, and checks between those points. */
static void fit_interval(feosm_curve *curve, int i)
{
    double f[4], *c = curve->cubics[i];
    for (int k = 0; k < 4; k++)
        f[k] = law_at(curve, i + k / 3.0);
    double d1 = f[1] - f[0], d2 = f[2] - f[0], d3 = f[3] - f[0];
    c[0] = f[0];
    c[1] = 9 * d1 - 4.5 * d2 + d3;
    c[2] = -22.5 * d1 + 18 * d2 - 4.5 * d3;
    c[3] = 13.5 * (d1 - d2) + 4.5 * d3;
    for (int k = 0; k < 3; k++) {
        double s = 0.12 + 0.38 * k, exact = law_at(curve, i + s);
        double fitted = c[0] + s * (c[1] + s * (c[2] + s * c[3]));
        if (!(fabs(fitted - exact) <= 1e-10 * fabs(exact))) c[0] = NAN;
    }
}

feosm_status feosm_curve_fit(feosm_curve *curve, feosm_interval range, feosm_error *err)
{
    if (!curve->cubics)
        curve->cubics = feosm_allocate(curve->n_intervals, sizeof *curve->cubics, err);
    if (!curve->cubics) return err->status;
    double width = (range.high - range.low) / curve->n_intervals;
    curve->low = range.low;
    curve->per_kelvin = 1 / width;
#pragma omp parallel for if (curve->n_intervals > 1000)
    for (int i = 0; i < curve->n_intervals; i++) {
        feosm_point low = {.T = range.low + i * width}, high = {.T = low.T + width};
        if (feosm_law_is_smooth(curve->law, &low, &high))
            fit_interval(curve, i);
        else /* a peak between two kinks could fall between the checks */
            curve->cubics[i][0] = NAN;
    }
    return FEOSM_OK;
}

enum { BATCH = 256 };

/* Leaves NaN where the law has to be asked, and tells whether it did. Vectors find the intervals,
 * but would only be slow to gather their cubics. */
FEOSM_VECTORISED_WIDE
static bool evaluate_cubics(const feosm_curve *curve, int count, const double *T, double *values)
{
    const double low = curve->low, per_kelvin = curve->per_kelvin, n = curve->n_intervals;
    int interval[BATCH];
    int64_t missed = 0;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        double s = (T[i] - low) * per_kelvin;
        s = (s > 0) & (s < n) ? s : NAN;
        interval[i] = (int)(s > 0 ? s : 0);
        values[i] = s - interval[i];
    }
#pragma omp simd simdlen(1)
    for (int i = 0; i < count; i++) {
        const double *c = curve->cubics[interval[i]], s = values[i];
        values[i] = c[0] + s * c[1] + s * s * (c[2] + s * c[3]);
    }
    for (int i = 0; i < count; i++)
        missed |= values[i] != values[i];
    return missed;
}

void feosm_curve_values(const feosm_curve *curve, int count, const double *T, double *values)
{
    for (int first = 0; first < count; first += BATCH) {
        const int n = count - first < BATCH ? count - first : BATCH;
        if (curve->cubics && !evaluate_cubics(curve, n, T + first, values + first)) continue;
        for (int i = first; i < first + n; i++)
            if (!curve->cubics || isnan(values[i])) values[i] = feosm_curve_law(curve, T[i]);
    }
}
