#include "schwarz/kirchhoff.h"

#include "base/machine.h"

/* The midpoint rule is good to 1e-3 where kappa changes by this ratio over each half of a substep.
 */
static const double GENTLE = 1.12;
/* Enough to follow kappa through ten decades. */
enum { MOST_SUBSTEPS = 400 };

double feosm_kirchhoff_mean(const feosm_properties *properties, double from, double to)
{
    enum { POINTS = 16 };
    double sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += feosm_properties_usable(properties, from + (to - from) * (i + 0.5) / POINTS);
    return sum / POINTS;
}

void feosm_kirchhoff_scale(const feosm_patch *patch, const feosm_properties *properties, int power,
                           double *values)
{
#pragma omp parallel for if (patch->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < patch->part->n_free; i++) {
        if (values[i] == 0) continue;
        double kappa = feosm_properties_usable(properties, patch->T.level[i] + patch->T.u[i]);
        values[i] *= power > 0 ? kappa : 1 / kappa;
    }
}

/* False for NaN, and unless both have one sign. */
static inline bool is_near(double kappa, double other)
{
    return other < GENTLE * kappa && kappa < GENTLE * other;
}

/* The change from T, where the conductivity is kappa, over which it integrates to *heat. Leaves in
 * *heat what it could not cover. */
static inline double follow(const feosm_curve *curve, double T, double kappa, double *heat)
{
    double done = 0, share = 1;
    for (int i = 0; i < MOST_SUBSTEPS && *heat != 0; i++) {
        double part = share * *heat, step = part / kappa;
        double middle = feosm_curve_value(curve, T + done + step / 2);
        if (is_near(kappa, middle)) middle = feosm_curve_value(curve, T + done + part / middle / 2);
        step = part / middle;
        double end = feosm_curve_value(curve, T + done + step);
        bool gentle = is_near(kappa, middle) && is_near(middle, end);
        bool jumps = fabs(part / kappa) < 1e-9 * fabs(T + done);
        if (gentle || (jumps && feosm_is_conductivity(middle) && feosm_is_conductivity(end))) {
            done += step;
            *heat -= part;
            kappa = end;
            share = fmin(2 * share, 1);
        } else if (jumps) {
            break;
        } else {
            share /= 2;
        }
    }
    return done;
}

FEOSM_VECTORISED
static double invert_range(const feosm_patch *patch, feosm_physics *physics, int region,
                           feosm_index first, feosm_index end, double *step)
{
    const feosm_properties properties = physics->properties[region];
    double held = 0;
    for (feosm_index i = first; i < end; i++) {
        double T = patch->T.level[i] + patch->T.u[i], heat = step[i];
        double kappa = feosm_curve_value(&properties.curve, T);
        bool valid = feosm_is_conductivity(kappa);
        step[i] /= valid ? kappa : properties.typical;
        if (!valid || !(fabs(step[i]) > 1e-6 * fabs(T))) continue;
        double full = fabs(step[i]), tensor[3][3];
        step[i] = follow(&properties.curve, T, kappa, &heat);
        if (heat == 0) continue;
        held = fmax(held, full);
        feosm_point beyond = {.T = T + step[i] + copysign(1e-3 * fabs(T + step[i]), heat)};
        if (!physics->fault.status) feosm_physics_tensor(physics, region, &beyond, tensor);
    }
    return held;
}

double feosm_kirchhoff_invert(const feosm_patch *patch, feosm_physics *physics, int region,
                              double *step)
{
    enum { CHUNK = 4096 };
    feosm_index n = patch->part->n_free;
    double held = 0;
#pragma omp parallel for schedule(dynamic) reduction(max : held) if (n > CHUNK)
    for (feosm_index first = 0; first < n; first += CHUNK)
        held = fmax(held, invert_range(patch, physics, region, first,
                                       n - first < CHUNK ? n : first + CHUNK, step));
    return held;
}
