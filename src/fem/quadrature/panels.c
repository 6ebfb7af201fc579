#include "fem/quadrature/panels.h"

#include "formula/gentle.h"
#include "formula/jumps.h"

enum { N = FEOSM_PANEL_POINTS };

/* The zeros of the Chebyshev polynomial of degree N. */
static const double NODES[N] = {0.98768834059513777, 0.8910065241883679,   0.70710678118654757,
                                0.4539904997395468,  0.15643446504023092,  -0.15643446504023092,
                                -0.4539904997395468, -0.70710678118654757, -0.8910065241883679,
                                -0.98768834059513777};

/* A polynomial fits if its last two coefficients are below FIT times the law; the integral's error
 * is then a hundred times smaller. What samples could miss is NEGLIGIBLE beside the integral. */
static const double FIT = 1e-9, NEGLIGIBLE = 1e-13;

enum {
    MOST_HALVINGS = 100,  /* only at 0 does rounding not end them sooner */
    FITTING_HALVINGS = 6, /* what does not fit by then is the noise of the law's rounding */
    MOST_PANELS = 1 << 24 /* some seconds: a hundred thousand pulses in one step */
};

typedef struct {
    feosm_line *line;
    double length;
    double sum, size; /* the integral so far, and a lower bound on that of the magnitude */
    int count;
} walk;

static feosm_point point_at(const feosm_line *line, double place)
{
    feosm_point at = line->at;
    *(line->axis == FEOSM_ALONG_T ? &at.T : &at.t) = place;
    return at;
}

static void fail_at(feosm_line *line, double place)
{
    if (!line->failed) line->at = point_at(line, place);
    line->failed = true;
}

static double sample(feosm_line *line, double place)
{
    feosm_point at = point_at(line, place);
    double value = line->along ? feosm_law_derivative(line->law, &at, line->along)
                               : feosm_law_value(line->law, &at);
    if (isfinite(value)) return value;
    fail_at(line, place);
    return 0;
}

/* Clenshaw's recurrence. */
static double primitive(const feosm_panel *panel, double place)
{
    double s = ((place - panel->from) - (panel->to - place)) / (panel->to - panel->from);
    double next = 0, after = 0;
    for (int k = N; k > 0; k--) {
        double now = panel->series[k] - after + 2 * s * next;
        after = next;
        next = now;
    }
    return s * next - after;
}

double feosm_panel_integral(const feosm_panel *panel, double from, double to)
{
    return primitive(panel, to) - primitive(panel, from);
}

static void add_panel(walk *w, const feosm_panel *panel)
{
    for (int k = 1; k <= N; k += 2)
        w->sum += 2 * panel->series[k];
    if (w->line->visit) w->line->visit(panel, w->line->context);
}

static void add_level(walk *w, double from, double to, double value)
{
    add_panel(w, &(feosm_panel){from, to, {0, value * (to - from) / 2}});
}

static void add_fitted(walk *w, double from, double to, int halvings)
{
    double half = (to - from) / 2, middle = from + half, largest = 0, c[N + 2] = {0};
    for (int j = 0; j < N; j++) {
        double value = sample(w->line, middle + half * NODES[j]);
        double now = value * (2.0 / N), before = now * NODES[j];
        largest = fmax(largest, fabs(value));
        for (int k = 0; k < N; k++) {
            double next = 2 * NODES[j] * now - before;
            c[k] += now;
            before = now;
            now = next;
        }
    }
    bool fits = fabs(c[N - 1]) + fabs(c[N - 2]) <= FIT * largest;
    if (!fits && halvings < FITTING_HALVINGS && from < middle && middle < to) {
        add_fitted(w, from, middle, halvings + 1);
        add_fitted(w, middle, to, halvings + 1);
        return;
    }
    feosm_panel panel = {.from = from, .to = to};
    for (int k = 1; k <= N; k++)
        panel.series[k] = half * (c[k - 1] - c[k + 1]) / (2 * k);
    add_panel(w, &panel);
}

/* What the integral gains as a jump within the interval moves. */
static double jump_derivative(const feosm_line *line, double from, double to)
{
    feosm_point low = point_at(line, from), high = point_at(line, to), axis = {.t = 0};
    *(line->axis == FEOSM_ALONG_T ? &axis.T : &axis.t) = 1;
    feosm_jump jump;
    if (!feosm_law_find_jump(line->law, &low, &high, &jump)) return 0;
    return jump.fall * feosm_jump_speed(&jump, &axis, line->along);
}

static void add_interval(walk *w, double from, double to, int halvings)
{
    feosm_line *line = w->line;
    feosm_point low = point_at(line, from), high = point_at(line, to);
    feosm_enclosure range = feosm_law_enclose(line->law, &low, &high);
    double width = to - from, middle = from + width / 2,
           least = fmax(0, fmax(range.low, -range.high));
    double negligible = NEGLIGIBLE * (w->size + least * w->length) / width;
    if (range.rough > negligible)
        range.rough = fmin(range.rough, feosm_law_roughness(line->law, &low, &high));
    bool hides = range.rough > negligible;
    bool last = halvings == MOST_HALVINGS || !(from < middle && middle < to);
    if (++w->count > MOST_PANELS) fail_at(line, middle);
    bool hopeless = w->count > MOST_PANELS ||
                    (isinf(range.rough) && !isfinite(feosm_law_value(line->law, &low)) &&
                     !isfinite(feosm_law_value(line->law, &high)));
    if (hides && !last && !hopeless) {
        add_interval(w, from, middle, halvings + 1);
        add_interval(w, middle, to, halvings + 1);
        return;
    }
    w->size += (line->typical > 0 ? line->typical : least) * width;
    if (hides || (range.low == range.high && !line->along))
        add_level(w, from, to, sample(line, middle));
    else
        add_fitted(w, from, to, range.rough > 0 ? FITTING_HALVINGS - 2 : 0);
    if (line->along && range.rough > 0) w->sum += jump_derivative(line, from, to);
}

double feosm_line_integrate(feosm_line *line, double from, double to)
{
    if (from > to) return -feosm_line_integrate(line, to, from);
    walk w = {.line = line, .length = to - from};
    if (!isfinite(w.length)) return NAN;
    if (from < to) add_interval(&w, from, to, 0);
    return w.sum;
}
