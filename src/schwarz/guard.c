#include "schwarz/guard.h"

#include "base/machine.h"
#include "fem/loads.h"

enum { MOST_SUBSTEPS = 200, MOST_HALVINGS = 40, HALVINGS_FOR_STEEPNESS = 2 };

/* The ratios by which kappa may change in half a substep, and in a step of a frozen conductivity.
 */
static const double GENTLE = 1.12, STEEP = 8;

static inline double clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

static inline bool within(double a, double b, double ratio)
{
    return a < ratio * b && b < ratio * a;
}

/* Finds the change from T whose integral of kappa is `heat`, in substeps over which kappa changes
 * little. Stops early at `limit` or where kappa ends, and then sets *short_by. */
static double march(const feosm_curve *curve, double T, double kappa, double heat, double limit,
                    double *short_by)
{
    double done = 0, size = INFINITY, least = 1e-6 * fabs(limit - T);
    for (int i = 0; i < MOST_SUBSTEPS; i++) {
        double wanted = fabs(heat / kappa), room = fabs(limit - T - done);
        size = fmin(size, fmin(wanted, room));
        double step = copysign(size, heat), middle = feosm_curve_value(curve, T + done + step / 2);
        bool gentle = within(kappa, middle, GENTLE);
        if (gentle && size == wanted) {
            middle = feosm_curve_value(curve, T + done + heat / middle / 2);
            if (within(kappa, middle, GENTLE * GENTLE)) step = heat / middle;
            if (feosm_is_conductivity(feosm_curve_value(curve, T + done + step)))
                return done + step;
        }
        double end = feosm_curve_value(curve, T + done + step);
        bool valid = feosm_is_conductivity(middle) && feosm_is_conductivity(end);
        if (!(valid && gentle) && size > least) {
            size /= 2;
            continue;
        }
        if (!valid) break;
        double taken = step * (kappa + 4 * middle + end) / 6;
        if (fabs(taken) >= fabs(heat)) return done + step * heat / taken;
        done += step;
        heat -= taken;
        kappa = end;
        if (size == room) break;
        size *= 1.5;
    }
    *short_by = heat / kappa;
    return done;
}

/* Says why a step could not go further, in case the iteration ends there. */
static void record_fault(const feosm_part *part, feosm_physics *physics, int region,
                         feosm_index node, double T)
{
    double tensor[3][3];
    feosm_point at = feosm_part_point(part, physics, FEOSM_USES_POSITION, node, T);
    if (!physics->fault.status) feosm_physics_tensor(physics, region, &at, tensor);
}

FEOSM_VECTORISED
static double invert_range(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                           const feosm_properties *properties, feosm_trust trust, feosm_index first,
                           feosm_index end, double *step)
{
    const feosm_curve curve = properties->curve;
    double held = 0;
    for (feosm_index i = first; i < end; i++) {
        double from = T.level[i] + T.u[i], kappa = feosm_curve_value(&curve, from);
        bool valid = feosm_is_conductivity(kappa);
        double change = step[i] / (valid ? kappa : properties->typical);
        if (!valid || !(fabs(change) > 1e-5 * (trust.high - trust.low))) {
            step[i] = change;
            continue;
        }
        double short_by = 0, limit = change > 0 ? fmax(trust.high, from) : fmin(trust.low, from);
        step[i] = march(&curve, from, kappa, step[i], limit, &short_by);
        if (short_by == 0) continue;
        held = fmax(held, fabs(change));
        double beyond = from + step[i] + 1e-3 * (limit - from);
        record_fault(part, physics, (int)(properties - physics->properties), i, beyond);
    }
    return held;
}

static double invert(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                     const feosm_properties *properties, feosm_trust trust, double *step)
{
    enum { CHUNK = 4096 };
    double held = 0;
#pragma omp parallel for schedule(dynamic) reduction(max : held) if (part->n_free > CHUNK)
    for (feosm_index first = 0; first < part->n_free; first += CHUNK) {
        feosm_index end = part->n_free - first < CHUNK ? part->n_free : first + CHUNK;
        held = fmax(held, invert_range(part, physics, T, properties, trust, first, end, step));
    }
    return held;
}

static double confine(const feosm_part *part, feosm_temperature T, feosm_trust trust, double *step)
{
    double held = 0;
#pragma omp parallel for reduction(max : held) if (part->n_free > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < part->n_free; i++) {
        double from = T.level[i] + T.u[i];
        if (!(from + step[i] < trust.low || from + step[i] > trust.high)) continue;
        held = fmax(held, fabs(step[i]));
        step[i] = clamp(step[i], fmin(trust.low - from, 0), fmax(trust.high - from, 0));
    }
    return held;
}

static double keep_conducting(const feosm_part *part, feosm_physics *physics, int region,
                              feosm_index node, feosm_point at, double step)
{
    const feosm_properties *properties = &physics->properties[region];
    double from = at.T, kappa = feosm_properties_conductivity(properties, &at);
    for (int i = 0; i < MOST_HALVINGS && !isnan(kappa); i++, step /= 2) {
        at.T = from + step;
        double after = feosm_properties_conductivity(properties, &at);
        if (isnan(after))
            record_fault(part, physics, region, node, at.T);
        else if (i >= HALVINGS_FOR_STEEPNESS || within(kappa, after, STEEP))
            break;
    }
    return step;
}

static double guard_region(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                           const feosm_nodal_weights *nodal, bool conduction, double least,
                           double *step)
{
    const feosm_properties *properties = &physics->properties[nodal->owner];
    conduction = conduction && (properties->uses & FEOSM_USES_T);
    if (!conduction) return 0;
    double held = 0;
#pragma omp parallel for reduction(max : held) if (nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++) {
        feosm_index node = nodal->nodes[i];
        if (node >= part->n_free || !(fabs(step[node]) > least)) continue;
        double full = step[node];
        feosm_point at =
            feosm_part_point(part, physics, properties->uses, node, T.level[node] + T.u[node]);
        step[node] = keep_conducting(part, physics, nodal->owner, node, at, full);
        if (step[node] != full) held = fmax(held, fabs(full));
    }
    return held;
}

/* Takes in no more heat than the present capacity promised. */
static double keep_storing(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                           double *step)
{
    double *followed = feosm_duplicate(step, part->n, sizeof *step, &physics->mistake), held = 0;
    if (followed) feosm_loads_follow_enthalpy(part, physics, T, NULL, followed, &physics->mistake);
    for (feosm_index i = 0; followed && i < part->n_free; i++) {
        if (!(2 * fabs(followed[i]) < fabs(step[i]))) continue;
        held = fmax(held, fabs(step[i]));
        step[i] = followed[i];
    }
    feosm_free(followed);
    return held;
}

double feosm_guard_step(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                        const feosm_properties *kirchhoff, feosm_trust trust, double *step)
{
    if (!physics->nonlinear) return 0;
    double held = kirchhoff ? invert(part, physics, T, kirchhoff, trust, step)
                            : confine(part, T, trust, step);
    double least = 1e-7 * (trust.high - trust.low);
    for (int r = 0; r < part->n_regions; r++)
        held =
            fmax(held, guard_region(part, physics, T, &part->regions[r], !kirchhoff, least, step));
    return physics->step.rate[0] > 0 ? fmax(held, keep_storing(part, physics, T, step)) : held;
}

bool feosm_guard_conducts(const feosm_part *part, const feosm_physics *physics, feosm_temperature T)
{
    int invalid = 0;
    for (const feosm_nodal_weights *nodal = part->regions; nodal < part->regions + part->n_regions;
         nodal++) {
        const feosm_properties *properties = &physics->properties[nodal->owner];
        if (!(properties->uses & FEOSM_USES_T)) continue;
#pragma omp parallel for reduction(| : invalid) if (nodal->count > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < nodal->count; i++) {
            feosm_index node = nodal->nodes[i];
            feosm_point at =
                feosm_part_point(part, physics, properties->uses, node, T.level[node] + T.u[node]);
            invalid |= isnan(feosm_properties_conductivity(properties, &at));
        }
    }
    return !invalid;
}
