#include "time/steps.h"

#include <stdio.h>
#include <stdlib.h>

/* A fixed step gives way to a report that is this share of it away, so as to leave no sliver. */
static const double SLIVER = 1e-6;
/* Under a fixed step, only a miss of this share of a law's span is worth the loss of an order. */
static const double MISSED = 0.25;
/* Steps are joined in pairs if they are this many, and no more than this share stays single. */
enum { FEWEST_TO_JOIN = 16 };
static const double MOST_SINGLE = 0.1;

feosm_status feosm_steps_add(feosm_steps *steps, feosm_step_end end, feosm_error *err)
{
    if (!feosm_reserve(&steps->ends, &steps->capacity, steps->count + 1, sizeof end, err))
        steps->ends[steps->count++] = end;
    return err->status;
}

feosm_step feosm_step_between(double before, double start, double time, int order)
{
    double length = time - start, ratio = order == 2 ? length / (start - before) : 0;
    return (feosm_step){.time = time,
                        .start = start,
                        .before = before,
                        .rate = {(1 + 2 * ratio) / ((1 + ratio) * length),
                                 -ratio * ratio / ((1 + ratio) * length)}};
}

feosm_step feosm_steps_at(const feosm_steps *steps, size_t index)
{
    const feosm_step_end *end = &steps->ends[index];
    return feosm_step_between(index > 1 ? end[-2].moment : 0, index > 0 ? end[-1].moment : 0,
                              end->moment, end->order);
}

static double next_report(const feosm_time_settings *time, double after)
{
    int low = 0;
    for (int high = time->n_reports; low < high;) {
        int middle = (low + high) / 2;
        if (feosm_time_is_before(after, time->reports[middle]))
            high = middle;
        else
            low = middle + 1;
    }
    return low < time->n_reports ? time->reports[low] : INFINITY;
}

static double next_jump(const feosm_forcing *forcing, double after)
{
    double jump = feosm_forcing_next_break(forcing, after, FEOSM_JUMPS);
    while (!feosm_time_is_before(after, jump))
        jump = feosm_forcing_next_break(forcing, jump, FEOSM_JUMPS);
    return jump;
}

/* The time that the case most likely means: 0.3, for a jump at 0.30000000000000004. */
static double round_decimal(double time)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%.15g", time);
    double rounded = strtod(text, NULL);
    return feosm_time_is_before(rounded, time) || feosm_time_is_before(time, rounded) ? time
                                                                                      : rounded;
}

/* A step's end at `time`, which is not beyond the next report by more than rounding. */
static feosm_step_end end_at(double time, double report, double jump)
{
    bool jumps = !feosm_time_is_before(time, jump) && !feosm_time_is_before(jump, time);
    return (feosm_step_end){.time = time,
                            .moment = jumps ? nextafter(jump, 0) : time,
                            .jump = jumps,
                            .report = !feosm_time_is_before(time, report)};
}

feosm_step_end feosm_steps_next_stop(const feosm_time_settings *time, const feosm_forcing *forcing,
                                     feosm_step_end last)
{
    double report = next_report(time, last.time), jump = next_jump(forcing, last.time);
    double asked = feosm_time_is_before(report, time->end) ? report : time->end;
    return end_at(feosm_time_is_before(jump, asked) ? round_decimal(jump) : asked, report, jump);
}

static void warn_of_pulse(const feosm_law *law, double start, double end,
                          const feosm_options *options)
{
    feosm_tell(
        options, FEOSM_WARNING,
        "%s changes faster than time.step between t = %g and %g s. A load still delivers its "
        "energy, but its peak is not followed; leave out time.step to have the steps chosen",
        feosm_law_where(law), start, end);
}

/* BDF2 draws a parabola through two steps, so it needs both to be free of jumps and pulses. */
feosm_status feosm_steps_fixed(const feosm_time_settings *time, const feosm_forcing *forcing,
                               const feosm_options *options, feosm_steps *steps, feosm_error *err)
{
    feosm_step_end last = {0};
    bool smooth_before = false, warned = false;
    double jump = next_jump(forcing, 0), sliver = SLIVER * time->step;
    for (int n = 1; last.time < time->end && !err->status;) {
        double report = next_report(time, last.time),
               next = n == time->n_steps ? time->end : n * time->step;
        if (report >= next - (n < time->n_steps ? sliver : 0) ||
            !feosm_time_is_before(report, time->end))
            n++;
        if (report <= next + sliver && feosm_time_is_before(report, time->end)) next = report;
        int jumps = 0;
        for (; feosm_time_is_before(jump, next); jumps++)
            jump = next_jump(forcing, jump);
        feosm_step_end end = end_at(next, report, jump);
        if (end.jump) jump = next_jump(forcing, jump);
        const feosm_law *fast =
            feosm_forcing_unresolved(forcing, feosm_time_after(last.time), end.moment, MISSED);
        if (fast && jumps != 1 && !warned) warn_of_pulse(fast, last.time, end.time, options);
        warned = warned || (fast && jumps != 1);
        bool smooth = !fast && jumps == 0;
        end.order = time->scheme == FEOSM_BDF2 && smooth && smooth_before ? 2 : 1;
        smooth_before = smooth && !end.jump;
        feosm_steps_add(steps, end, err);
        last = end;
    }
    return err->status;
}

static void join_pairs(const feosm_steps *steps, feosm_steps *joined, feosm_error *err)
{
    for (size_t i = 0; i < steps->count; i++) {
        feosm_step_end end = steps->ends[i];
        if (!end.jump && !end.report && i + 1 < steps->count) {
            int first = end.order;
            end = steps->ends[++i];
            if (first == 1) end.order = 1;
        }
        feosm_steps_add(joined, end, err);
    }
}

/* Adds the two halves of each step. */
static void halve(const feosm_steps *steps, feosm_steps *halves, feosm_error *err)
{
    for (size_t i = 0; i < steps->count; i++) {
        feosm_step_end end = steps->ends[i];
        double middle = ((i ? steps->ends[i - 1].moment : 0) + end.moment) / 2;
        feosm_steps_add(
            halves, (feosm_step_end){.time = middle, .moment = middle, .order = end.order}, err);
        feosm_steps_add(halves, end, err);
    }
}

feosm_status feosm_steps_vary(const feosm_steps *steps, feosm_steps *other, double *ratio,
                              feosm_error *err)
{
    other->count = 0;
    join_pairs(steps, other, err);
    size_t single = 2 * other->count - steps->count;
    *ratio = 2;
    if (err->status ||
        (steps->count >= FEWEST_TO_JOIN && (double)single <= MOST_SINGLE * (double)steps->count))
        return err->status;
    other->count = 0;
    halve(steps, other, err);
    *ratio = 0.5;
    return err->status;
}
