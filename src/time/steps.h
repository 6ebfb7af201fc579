/* A list of time steps, and the moments on which steps have to end. */
#ifndef FEOSM_TIME_STEPS_H
#define FEOSM_TIME_STEPS_H

#include "fem/step.h"
#include "time/forcing.h"

#include <float.h>

/* The end of a step. It begins where the one before it ends, or at 0. */
typedef struct {
    double time;   /* as it is reported */
    double moment; /* at which laws are read: `time`, or the last bit before a jump there */
    int order;     /* 1: backward Euler; 2: BDF2 */
    bool jump;     /* a law jumps right after it */
    bool report;   /* it is one of time.report */
} feosm_step_end;

/* Starts as all zero. The owner frees `ends`. */
typedef struct {
    size_t count, capacity;
    feosm_step_end *ends;
} feosm_steps;

feosm_status feosm_steps_add(feosm_steps *steps, feosm_step_end end, feosm_error *err);

/* The step from `start` to `time`, after one that began at `before`, without its temperatures. */
feosm_step feosm_step_between(double before, double start, double time, int order);
/* The same for one of a list. */
feosm_step feosm_steps_at(const feosm_steps *steps, size_t index);

/* Times up to this count as the same, since sums and formulas round. It is past any jump there. */
static inline double feosm_time_after(double time)
{
    return time * (1 + 16 * DBL_EPSILON) + DBL_MIN;
}

static inline bool feosm_time_is_before(double time, double later)
{
    return feosm_time_after(time) < later;
}

/* The first jump or report after `last`, or else the end of the run. */
feosm_step_end feosm_steps_next_stop(const feosm_time_settings *time, const feosm_forcing *forcing,
                                     feosm_step_end last);

/* The steps of time.step, divided at the reports. Warns of pulses that they pass over. */
feosm_status feosm_steps_fixed(const feosm_time_settings *time, const feosm_forcing *forcing,
                               const feosm_options *options, feosm_steps *steps, feosm_error *err);

/* Other steps through the same jumps and reports, `ratio` times as long: twice, or half where too
 * few can be joined. If a result differs by d between the two, d/|ratio - 1| bounds its error. */
feosm_status feosm_steps_vary(const feosm_steps *steps, feosm_steps *other, double *ratio,
                              feosm_error *err);

#endif
