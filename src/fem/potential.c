#include "fem/potential.h"

#include "base/machine.h"
#include "fem/terms/enthalpy.h"

/* The law may have to be integrated over one interval in this many. */
enum { RARELY = 16 };

/* Places s on a curve are counted in intervals, from the start of `first`. */
typedef struct {
    const feosm_curve *curve;
    int first, count;
    double sums[FEOSM_MOST_INTERVALS + 1]; /* the integral of kappa ds up to each interval */
} stretch;

/* From the start of interval i over a share of it, which may lead out of it. */
static double integrate_law(const feosm_curve *curve, int i, double share)
{
    const double from = curve->low + i / curve->per_kelvin;
    const feosm_point to = {.T = from + share / curve->per_kelvin};
    const double kappa = feosm_curve_law(curve, to.T);
    if (!feosm_is_conductivity(kappa)) return NAN;
    return curve->per_kelvin * feosm_enthalpy_rise(&(feosm_enthalpy){curve->law, .typical = kappa},
                                                   curve->reach, &to, from, NULL);
}

/* NaN where the curve has no cubic. */
static inline double integrate_cubic(const double *c, double s)
{
    return s * ((c[0] + s * (0.5 * c[1])) + s * s * ((1.0 / 3) * c[2] + s * (0.25 * c[3])));
}

static double integrate(const feosm_curve *curve, int i, double s)
{
    const double *c = curve->cubics[i];
    return s >= 0 && s <= 1 && c[0] > 0 ? integrate_cubic(c, s) : integrate_law(curve, i, s);
}

/* Starting there, the sums keep their digits however wild the law is elsewhere. */
static bool sum_intervals(stretch *along, feosm_interval T)
{
    const feosm_curve *curve = along->curve;
    const feosm_interval all = {0, curve->n_intervals - 1};
    along->first = (int)feosm_clamp((T.low - curve->low) * curve->per_kelvin, all);
    along->count =
        (int)feosm_clamp((T.high - curve->low) * curve->per_kelvin, all) + 1 - along->first;
    int n_broken = 0;
    for (int i = 0; i < along->count; i++)
        n_broken += !(curve->cubics[along->first + i][0] > 0);
    if (n_broken * RARELY > along->count) return false;
    along->sums[0] = 0;
    for (int i = 0; i < along->count; i++)
        along->sums[i + 1] = along->sums[i] + integrate(curve, along->first + i, 1);
    return isfinite(along->sums[along->count]);
}

/* Not finite if some T is not. */
static feosm_interval find_range(const feosm_nodal_weights *region, feosm_temperature T)
{
    feosm_interval range = FEOSM_NO_NUMBERS;
    for (feosm_index i = 0; i < region->count; i++) {
        const double value = T.level[region->nodes[i]] + T.u[region->nodes[i]];
        if (value >= range.low && value <= range.high) continue;
        if (isnan(value)) return FEOSM_ALL_NUMBERS;
        range = feosm_interval_join(range, (feosm_interval){value, value});
    }
    return range;
}

FEOSM_VECTORISED
static bool fill_potentials(const stretch *along, const feosm_nodal_weights *region,
                            feosm_temperature T, double *restrict potential)
{
    const feosm_curve *curve = along->curve;
    const double per_kelvin = curve->per_kelvin, width = 1 / per_kelvin;
    const double start = curve->low + along->first * width, end = along->count;
    double(*cubics)[4] = curve->cubics + along->first;
    const feosm_index *nodes = region->nodes, count = region->count;
    for (feosm_index i = 0; i < count; i++) {
        double s = 0;
        for (; i < count; i++) { /* a loop without a call keeps all in registers */
            s = ((T.level[nodes[i]] - start) + T.u[nodes[i]]) * per_kelvin;
            if (!(s >= 0 && s < end && cubics[(int)s][0] > 0)) break;
            potential[nodes[i]] =
                width * (along->sums[(int)s] + integrate_cubic(cubics[(int)s], s - (int)s));
        }
        if (i == count) break;
        const int k = (int)feosm_clamp(s, (feosm_interval){0, end - 1});
        potential[nodes[i]] = width * (along->sums[k] + integrate(curve, along->first + k, s - k));
        if (isnan(potential[nodes[i]])) return false;
    }
    return true;
}

bool feosm_potential_at_nodes(const feosm_curve *curve, const feosm_nodal_weights *region,
                              feosm_temperature T, double *potential)
{
    if (!curve->cubics) return false;
    const feosm_interval range = find_range(region, T);
    stretch along;
    along.curve = curve;
    return isfinite(range.high - range.low) && sum_intervals(&along, range) &&
           fill_potentials(&along, region, T, potential);
}
