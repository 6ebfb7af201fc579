#include "fem/terms/enthalpy.h"

typedef struct {
    feosm_enthalpy *enthalpy;
    feosm_error *err;
} table_job;

static void keep_panel(const feosm_panel *panel, void *context)
{
    const table_job *job = context;
    feosm_enthalpy *e = job->enthalpy;
    if (!job->err->status &&
        !feosm_reserve(&e->panels, &e->room, e->count + 1, sizeof *panel, job->err))
        e->panels[e->count++] = *panel;
}

static feosm_interval covered(const feosm_enthalpy *enthalpy)
{
    if (enthalpy->count == 0) return FEOSM_NO_NUMBERS;
    return (feosm_interval){enthalpy->panels->from, enthalpy->panels[enthalpy->count - 1].to};
}

static double clamp(double T, feosm_interval range)
{
    return T < range.low ? range.low : T > range.high ? range.high : T;
}

/* Up to each end of the reach, since one long step can lead there. Where it has none, further by a
 * multiple of the absolute T, which is as far as the first trial of an iterate goes. */
static feosm_interval widened(feosm_interval range, feosm_interval reach, double kelvin_offset,
                              double multiple)
{
    double margin =
        multiple * (fmax(fabs(range.low + kelvin_offset), fabs(range.high + kelvin_offset)) + 1);
    return (feosm_interval){isfinite(reach.low) ? reach.low : range.low - margin,
                            isfinite(reach.high) ? reach.high : range.high + margin};
}

/* The table grows by its own width at a time, so a run makes it only a few times. */
feosm_status feosm_enthalpy_tabulate(feosm_enthalpy *enthalpy, feosm_interval range,
                                     feosm_interval reach, double kelvin_offset, feosm_error *err)
{
    feosm_interval old = covered(enthalpy), needed = widened(range, reach, kelvin_offset, 1);
    if (feosm_law_uses(enthalpy->capacity) != FEOSM_USES_T || !isfinite(range.high - range.low) ||
        (old.low <= needed.low && needed.high <= old.high))
        return FEOSM_OK;
    enthalpy->typical =
        feosm_law_value(enthalpy->capacity, &(feosm_point){.T = clamp(range.low, reach)});
    range = widened(feosm_interval_join(needed, old), reach, kelvin_offset, 0.5);
    enthalpy->count = 0;
    feosm_line line = {.law = enthalpy->capacity,
                       .axis = FEOSM_ALONG_T,
                       .typical = enthalpy->typical,
                       .visit = keep_panel,
                       .context = &(table_job){enthalpy, err}};
    feosm_line_integrate(&line, range.low, range.high);
    return err->status;
}

/* Sums only the panels between the two temperatures, so a fit that is wild elsewhere costs no
 * digits. */
static double tabulated(const feosm_enthalpy *enthalpy, double low, double high)
{
    const feosm_panel *panel = enthalpy->panels;
    for (size_t n = enthalpy->count; n > 1; n -= n / 2)
        panel += panel[n / 2].from <= low ? n / 2 : 0;
    double sum = 0;
    for (; panel->to < high; low = panel++->to)
        sum += feosm_panel_integral(panel, low, panel->to);
    return sum + feosm_panel_integral(panel, low, high);
}

static double rise_within_reach(const feosm_enthalpy *enthalpy, const feosm_point *at, double from,
                                double to, const feosm_direction *along)
{
    feosm_interval table = covered(enthalpy);
    double sum = 0, start = from, end = from;
    if (!along && enthalpy->count && from < table.high && to > table.low) {
        start = clamp(from, table);
        end = clamp(to, table);
        sum = tabulated(enthalpy, start, end);
        if (start == from && end == to) return sum;
    }
    feosm_line line = {.law = enthalpy->capacity,
                       .at = *at,
                       .axis = FEOSM_ALONG_T,
                       .along = along,
                       .typical = enthalpy->typical};
    return sum + feosm_line_integrate(&line, from, start) + feosm_line_integrate(&line, end, to);
}

/* Over `width` at the capacity of temperature T. */
static double rise_beyond(const feosm_enthalpy *enthalpy, feosm_point at, double T, double width,
                          const feosm_direction *along)
{
    at.T = T;
    double capacity = along ? feosm_law_derivative(enthalpy->capacity, &at, along)
                            : feosm_law_value(enthalpy->capacity, &at);
    return isfinite(capacity) ? capacity * width : 0;
}

double feosm_enthalpy_rise(const feosm_enthalpy *enthalpy, feosm_interval reach,
                           const feosm_point *at, double from, const feosm_direction *along)
{
    if (!isfinite(at->T - from)) return NAN;
    double low = from < at->T ? from : at->T, high = from < at->T ? at->T : from;
    double sum = rise_within_reach(enthalpy, at, clamp(low, reach), clamp(high, reach), along);
    if (low < reach.low)
        sum += rise_beyond(enthalpy, *at, reach.low, fmin(high, reach.low) - low, along);
    if (high > reach.high)
        sum += rise_beyond(enthalpy, *at, reach.high, high - fmax(low, reach.high), along);
    return from < at->T ? sum : -sum;
}
