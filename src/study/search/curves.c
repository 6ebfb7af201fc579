#include "study/search/curves.h"

#include "study/results/listing.h"
#include "study/results/result_formula.h"
#include "study/results/results.h"

typedef struct {
    int count;
    double *x, *y; /* in one block */
} curve;

static curve make_curve(int count, feosm_error *err)
{
    double *block = FEOSM_NEW(double, 2 * (size_t)count, err);
    return block ? (curve){count, block, block + count} : (curve){0};
}

/* The end of the interval that holds x, from 1 to count - 1; 0 if there is only one point. */
static int find_interval(const curve *c, double x)
{
    int low = c->count > 1;
    for (int high = c->count - 1; low < high;) {
        int middle = (low + high) / 2;
        if (feosm_time_is_before(c->x[middle], x))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Lagrange's polynomial through the points from `first` to `last`, in x or in its logarithm. */
static double interpolate(const curve *c, int first, int last, double x, bool logarithmic)
{
    double sum = c->y[last];
    for (int i = first; i < last; i++) {
        double term = c->y[i] - c->y[last];
        for (int k = first; k <= last; k++)
            if (k != i)
                term *= logarithmic ? log(x / c->x[k]) / log(c->x[i] / c->x[k])
                                    : (x - c->x[k]) / (c->x[i] - c->x[k]);
        sum += term;
    }
    return sum;
}

static curve trace_steps(const feosm_input *input, const feosm_run *run, feosm_error *err)
{
    feosm_result_table now = {0};
    curve c = make_curve(run->n_steps + 1, err);
    int entry = FEOSM_NO_ENTRY;
    for (int i = 0; i < c.count && !err->status; i++) {
        const feosm_snapshot *step = i ? &run->steps[i - 1] : feosm_run_start(run);
        feosm_snapshot_list(step, &now, FEOSM_ROOT, err);
        if (i == 0 && !err->status) entry = feosm_input_find(input, &now, err);
        c.x[i] = step->time;
        c.y[i] = feosm_result_value(&now, entry);
    }
    /* No flow is defined at t = 0. */
    if (c.y && entry != FEOSM_NO_ENTRY && now.entries && now.entries[entry].kind == FEOSM_FLOW)
        c.y[0] = c.y[1];
    feosm_result_table_release(&now);
    return c;
}

/* The values of an impedance, or their errors. */
static curve trace_impedance(const feosm_input *input, const feosm_result_table *table, bool errors,
                             feosm_error *err)
{
    int list = feosm_result_find(table, FEOSM_ROOT, input->path), count = 0;
    while (feosm_result_at(table, list, count) != FEOSM_NO_ENTRY)
        count++;
    if (!count) {
        feosm_input_find(input, table, err);
        return (curve){0};
    }
    int times = feosm_result_child(table, table->entries[list].parent, "time");
    curve c = make_curve(count, err);
    for (int i = 0; i < c.count; i++) {
        c.x[i] = feosm_result_value(table, feosm_result_at(table, times, i));
        c.y[i] = (errors ? feosm_result_error
                         : feosm_result_value)(table, feosm_result_at(table, list, i));
    }
    return c;
}

static bool is_curve(feosm_curve_reading reading)
{
    return reading.times && reading.input->timed;
}

/* A step of second order has its own parabola; an impedance is smooth in the logarithm of time. */
static double read_curve(const curve *c, const feosm_run *run, const feosm_steps *steps,
                         double time)
{
    int end = find_interval(c, time);
    if (!run->transient)
        return interpolate(c, end > 2 ? end - 2 : 0, end + 1 < c->count ? end + 1 : end, time,
                           true);
    bool curved =
        end > 1 && steps->count == (size_t)run->n_steps && steps->ends[end - 1].order == 2;
    return interpolate(c, end - 1 - curved, end, time, false);
}

feosm_status feosm_reading_take(feosm_curve_reading reading, const feosm_run *run,
                                const feosm_steps *steps, double *values, feosm_error *err)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    if (!is_curve(reading)) {
        double value = feosm_result_value(table, feosm_input_find(reading.input, table, err));
        for (int i = 0; i < reading.count; i++)
            values[i] = value;
        return err->status;
    }
    curve c = run->transient ? trace_steps(reading.input, run, err)
                             : trace_impedance(reading.input, table, false, err);
    for (int i = 0; c.count && i < reading.count && !err->status; i++)
        values[i] = read_curve(&c, run, steps, reading.times[i]);
    feosm_free(c.x);
    return err->status;
}

static curve trace_reports(const feosm_input *input, const feosm_result_table *table,
                           feosm_error *err)
{
    int list = feosm_result_child(table, FEOSM_ROOT, "reports"), count = 0;
    while (feosm_result_at(table, list, count) != FEOSM_NO_ENTRY)
        count++;
    curve c = make_curve(count, err);
    for (int i = 0; i < c.count; i++) {
        int report = feosm_result_at(table, list, i);
        c.x[i] = feosm_result_value(table, feosm_result_child(table, report, "time"));
        c.y[i] = feosm_result_error(table, feosm_result_find(table, report, input->path));
    }
    return c;
}

feosm_status feosm_reading_errors(feosm_curve_reading reading, const feosm_run *run, double *errors,
                                  feosm_error *err)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    curve c = {0};
    double error = reading.input->parameter < 0 ? NAN : 0;
    if (is_curve(reading))
        c = run->transient ? trace_reports(reading.input, table, err)
                           : trace_impedance(reading.input, table, true, err);
    else if (reading.input->parameter < 0)
        error = feosm_result_error(table, feosm_input_find(reading.input, table, err));
    for (int i = 0; i < reading.count; i++) {
        int end = c.count ? find_interval(&c, reading.times[i]) : 0;
        errors[i] = c.count ? fmax(c.y[end], c.y[end - (end > 0)]) : error;
    }
    feosm_free(c.x);
    return err->status;
}
