#include "fem/enthalpy.h"

#include <math.h>

enum { FIRST_PANELS = 4096, MOST_PANELS = 1 << 18, MOST_GAUSS_PANELS = 256 };

/* Panels of direct integration lie on a lattice of this step, K, so that they do not move with T.
 */
static const double LATTICE = 0.25;

unsigned feosm_capacity_uses(const feosm_material *material)
{
    return feosm_law_uses(material->density) | feosm_law_uses(material->specific_heat);
}

double feosm_capacity(const feosm_material *material, const feosm_point *at)
{
    return feosm_law_value(material->density, at) * feosm_law_value(material->specific_heat, at);
}

/* A law need not hold at temperatures that the solution never takes; there it stores nothing. */
static double usable_capacity(const feosm_material *material, feosm_point at, double T)
{
    at.T = T;
    double capacity = feosm_capacity(material, &at);
    return capacity > 0 && isfinite(capacity) ? capacity : 0;
}

/* The integral of the parabola through a panel's three values, over the fraction s of it. */
static double panel_heat(const feosm_enthalpy_panel *panel, double s)
{
    const double *c = panel->capacity;
    double slope = 4 * c[1] - 3 * c[0] - c[2], bend = 2 * (c[0] + c[2]) - 4 * c[1];
    return panel->heat + panel->width * s * (c[0] + s * (slope / 2 + s * bend / 3));
}

/* Appends panels from T to `end`, halving each until a parabola fits it. */
static feosm_status add_panels(feosm_enthalpy *enthalpy, double T, double end, feosm_error *err)
{
    double least = 1e-7 * (end - T), width = end - T;
    while (T < end) {
        width = fmin(width, end - T);
        double c[5];
        for (int k = 0; k < 5; k++)
            c[k] = usable_capacity(enthalpy->material, (feosm_point){0}, T + width * k / 4);
        double misfit = fabs(c[1] - (3 * c[0] + 6 * c[2] - c[4]) / 8) +
                        fabs(c[3] - (3 * c[4] + 6 * c[2] - c[0]) / 8);
        if (misfit > 1e-8 * (c[0] + c[4]) && width > least && width > 1e-12 * fabs(T) &&
            enthalpy->count < MOST_PANELS) {
            width /= 2;
            continue;
        }
        if (feosm_reserve(&enthalpy->panels, &enthalpy->room, enthalpy->count + 1,
                          sizeof *enthalpy->panels, err))
            return err->status;
        feosm_enthalpy_panel *panel = &enthalpy->panels[enthalpy->count];
        double heat = enthalpy->count++ ? panel_heat(panel - 1, 1) : 0;
        *panel = (feosm_enthalpy_panel){T, width, heat, {c[0], c[2], c[4]}};
        T = width == end - T ? end : T + width;
        width *= 2;
    }
    return FEOSM_OK;
}

/* The first knot of either table above T, or `limit` if that comes sooner. */
static double next_knot(const feosm_material *material, double T, double limit)
{
    const feosm_law *laws[2] = {material->density, material->specific_heat};
    for (int i = 0; i < 2; i++) {
        const double *knots = NULL;
        int low = 0, count = feosm_law_knots(laws[i], &knots);
        for (int high = count; low < high;) {
            int middle = (low + high) / 2;
            if (knots[middle] > T)
                high = middle;
            else
                low = middle + 1;
        }
        if (low < count) limit = fmin(limit, knots[low]);
    }
    return limit;
}

feosm_status feosm_enthalpy_tabulate(feosm_enthalpy *enthalpy, double low, double high,
                                     feosm_error *err)
{
    enthalpy->count = 0;
    double T = low;
    for (int i = 1; i <= FIRST_PANELS; i++) {
        double end = low + (high - low) * i / FIRST_PANELS;
        while (T < end) {
            double next = next_knot(enthalpy->material, T, end);
            if (add_panels(enthalpy, T, next, err)) return err->status;
            T = next;
        }
    }
    return FEOSM_OK;
}

/* Three-point Gauss on panels between the knots and the lattice. */
static double integrate(const feosm_material *material, const feosm_point *at, double from,
                        double to)
{
    double T = fmin(from, to), end = fmax(from, to), sum = 0;
    double step = fmax(LATTICE, (end - T) / MOST_GAUSS_PANELS);
    while (T < end) {
        double next = next_knot(material, T, fmin(end, (floor(T / step + 1e-9) + 1) * step));
        if (!(next > T)) next = end;
        double middle = (T + next) / 2, reach = (next - T) / 2 * sqrt(0.6);
        sum += (next - T) / 18 *
               (5 * usable_capacity(material, *at, middle - reach) +
                8 * usable_capacity(material, *at, middle) +
                5 * usable_capacity(material, *at, middle + reach));
        T = next;
    }
    return to > from ? sum : -sum;
}

static double tabulated(const feosm_enthalpy *enthalpy, const feosm_point *at, double T)
{
    const feosm_enthalpy_panel *panel = enthalpy->panels;
    for (size_t n = enthalpy->count; n > 1; n -= n / 2)
        panel += panel[n / 2].T <= T ? n / 2 : 0;
    double inside = fmin(fmax(T, panel->T), panel->T + panel->width);
    return panel_heat(panel, (inside - panel->T) / panel->width) +
           integrate(enthalpy->material, at, inside, T);
}

double feosm_enthalpy_rise(const feosm_enthalpy *enthalpy, const feosm_point *at, double from)
{
    if (enthalpy->count == 0) return integrate(enthalpy->material, at, from, at->T);
    return tabulated(enthalpy, at, at->T) - tabulated(enthalpy, at, from);
}
