#include "schwarz/kirchhoff.h"

#include "base/machine.h"

/* The midpoint rule is good to 1e-3 where kappa changes by this ratio over each half of a substep.
 */
static const double GENTLE = 1.12;
/* Enough to follow kappa through ten decades. */
enum { MOST_SUBSTEPS = 400 };
enum { CHUNK = 256 };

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
    return (other < GENTLE * kappa) & (kappa < GENTLE * other);
}

/* Nodes on their way to the temperatures at which kappa integrates to given heats. They take their
 * substeps together, in short loops that need not wait on each division and look-up. */
typedef struct {
    int count;
    feosm_index node[CHUNK];
    double T[CHUNK], done[CHUNK]; /* where each set out, and how far it has come */
    double heat[CHUNK],
        share[CHUNK]; /* what is left to cover, and how much of that is tried next */
    double kappa[CHUNK], middle[CHUNK], end[CHUNK]; /* along that substep */
} paths;

/* Fills `middle` and `end`, with the midpoint found twice. */
FEOSM_KERNEL void try_substeps(const feosm_curve *curve, paths *p)
{
    double at[CHUNK];
    for (int k = 0; k < p->count; k++)
        at[k] = p->T[k] + p->done[k] + p->share[k] * p->heat[k] / p->kappa[k] / 2;
    feosm_curve_values(curve, p->count, at, p->middle);
    for (int k = 0; k < p->count; k++) {
        double kappa = p->kappa[k], middle = p->middle[k];
        at[k] = p->T[k] + p->done[k] +
                p->share[k] * p->heat[k] / (is_near(kappa, middle) ? middle : kappa) / 2;
    }
    feosm_curve_values(curve, p->count, at, p->middle);
    for (int k = 0; k < p->count; k++)
        at[k] = p->T[k] + p->done[k] + p->share[k] * p->heat[k] / p->middle[k];
    feosm_curve_values(curve, p->count, at, p->end);
}

/* Takes a substep that is gentle or crosses a jump, or else halves it. False if there is no way on.
 */
FEOSM_KERNEL bool take_substep(paths *p, int k)
{
    const double part = p->share[k] * p->heat[k], middle = p->middle[k], end = p->end[k];
    if (!(is_near(p->kappa[k], middle) && is_near(middle, end))) {
        bool jumps = fabs(part) < 1e-9 * fabs(p->T[k] + p->done[k]) * p->kappa[k];
        if (!jumps || !feosm_is_conductivity(middle) || !feosm_is_conductivity(end)) {
            p->share[k] /= 2;
            return !jumps;
        }
    }
    p->done[k] += part / middle;
    p->heat[k] -= part;
    p->kappa[k] = end;
    if (p->share[k] < 1) p->share[k] *= 2;
    return true;
}

static inline void move_path(paths *p, int from, int to)
{
    p->node[to] = p->node[from];
    p->T[to] = p->T[from];
    p->done[to] = p->done[from];
    p->heat[to] = p->heat[from];
    p->share[to] = p->share[from];
    p->kappa[to] = p->kappa[from];
}

/* Divides the steps by kappa, and starts a path for each that is long enough for kappa to change.
 */
FEOSM_KERNEL void start_paths(const feosm_patch *patch, const feosm_properties *properties,
                              feosm_index first, int count, double *step, paths *p)
{
    for (int k = 0; k < count; k++)
        p->T[k] = patch->T.level[first + k] + patch->T.u[first + k];
    feosm_curve_values(&properties->curve, count, p->T, p->kappa);
    int n = 0;
    for (int k = 0; k < count; k++) {
        const double T = p->T[k], kappa = p->kappa[k], heat = step[first + k];
        const bool valid = feosm_is_conductivity(kappa);
        step[first + k] /= valid ? kappa : properties->typical;
        if (!valid || !(fabs(heat) > 1e-6 * fabs(T) * kappa)) continue;
        p->node[n] = first + k;
        p->T[n] = T;
        p->kappa[n] = kappa;
        p->heat[n] = heat;
        p->done[n] = 0;
        p->share[n++] = 1;
    }
    p->count = n;
}

/* Has the physics note what is wrong with the conductivity just ahead. */
static void look_beyond(feosm_physics *physics, int region, double T, double heat)
{
    double tensor[3][3];
    feosm_point beyond = {.T = T + copysign(1e-3 * fabs(T), heat)};
    if (!physics->fault.status) feosm_physics_tensor(physics, region, &beyond, tensor);
}

FEOSM_VECTORISED_WIDE
static double invert_chunk(const feosm_patch *patch, feosm_physics *physics, int region,
                           feosm_index first, int count, double *step)
{
    paths p = {0};
    double held = 0;
    start_paths(patch, &physics->properties[region], first, count, step, &p);
    for (int substep = 1; p.count > 0; substep++) {
        try_substeps(&physics->properties[region].curve, &p);
        int going = 0;
        for (int k = 0; k < p.count; k++) {
            if (take_substep(&p, k) && p.heat[k] != 0 && substep < MOST_SUBSTEPS) {
                move_path(&p, k, going++);
                continue;
            }
            if (p.heat[k] != 0) {
                held = fmax(held, fabs(step[p.node[k]]));
                look_beyond(physics, region, p.T[k] + p.done[k], p.heat[k]);
            }
            step[p.node[k]] = p.done[k];
        }
        p.count = going;
    }
    return held;
}

double feosm_kirchhoff_invert(const feosm_patch *patch, feosm_physics *physics, int region,
                              double *step)
{
    feosm_index n = patch->part->n_free;
    double held = 0;
#pragma omp parallel for schedule(dynamic, 8) reduction(max : held) if (n > 16 * CHUNK)
    for (feosm_index first = 0; first < n; first += CHUNK)
        held = fmax(held, invert_chunk(patch, physics, region, first,
                                       n - first < CHUNK ? n - first : CHUNK, step));
    return held;
}
