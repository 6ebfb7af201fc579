#include "strip.h"

#include "time/steps.h"

#include <stdio.h>

typedef struct {
    bound_case s;
    feosm_forcing forcing;
    feosm_steps steps; /* the fixed ones */
} schedule;

static schedule load(const char *power, const char *time)
{
    char text[512];
    (void)snprintf(text, sizeof text,
                   "materials.a.source = '%s'\n[time]\nend = 1\ninitial = 300\n%s", power, time);
    schedule p = {.s = strip_load(text)};
    feosm_error err = {0};
    CHECK_OK(feosm_forcing_list(p.s.setup, p.s.mesh, (feosm_interval){300, 300}, &p.forcing, &err),
             err);
    if (p.s.setup->time.step > 0)
        CHECK_OK(feosm_steps_fixed(&p.s.setup->time, &p.forcing, NULL, &p.steps, &err), err);
    return p;
}

static void release(schedule *p)
{
    feosm_free(p->steps.ends);
    feosm_free(p->forcing.laws);
    bound_case_release(&p->s);
}

static void check_orders(const feosm_steps *steps, const char *orders)
{
    CHECK(steps->count == strlen(orders));
    for (size_t i = 0; i < steps->count; i++)
        CHECK_THAT(steps->ends[i].order == orders[i] - '0', "step %zu of %s", i, orders);
}

static void stops_are_jumps_and_reports(void **state)
{
    (void)state;
    schedule p = load("(t > 0)*(t < 0.1 + 0.2) + (t > 0.7)", "report = [0.3, 0.5]");
    const struct {
        double time, value;
        bool jump, report;
    } expected[] = {
        {0.3, 1, true, true}, {0.5, 0, false, true}, {0.7, 0, true, false}, {1, 1, false, false}};
    feosm_step_end stop = {0};
    for (int i = 0; i < 4; i++) {
        stop = feosm_steps_next_stop(&p.s.setup->time, &p.forcing, stop);
        CHECK(stop.time == expected[i].time && stop.jump == expected[i].jump &&
              stop.report == expected[i].report);
        CHECK(feosm_law_value(p.forcing.laws[0].law, &(feosm_point){.t = stop.moment}) ==
              expected[i].value);
    }
    release(&p);
}

static void a_pulse_of_any_height_is_seen(void **state)
{
    (void)state;
    const char *pulses[] = {"1e-9*exp(-((t - 0.4321)/1e-7)^2)",
                            "300 + max(0, 1 - 1e6*abs(t - 0.4321))",
                            "exp(-((x - 0.3)/0.01)^2 - ((t - 0.4321)/1e-5)^2)"};
    for (int i = 0; i < 3; i++) {
        schedule p = load(pulses[i], "");
        CHECK(feosm_forcing_unresolved(&p.forcing, 0.4, 0.5, 1e-4));
        CHECK(!feosm_forcing_unresolved(&p.forcing, 0.5, 1, 1e-4));
        release(&p);
    }
}

static void gentle_laws_keep_the_second_order(void **state)
{
    (void)state;
    const char *laws[] = {"sin(2*pi*t)", "abs(t - 0.55)", "t^2", "x < t ? 1 : 0", "t*exp(-3*t)"};
    for (int i = 0; i < 5; i++) {
        schedule p = load(laws[i], "step = 0.1");
        check_orders(&p.steps, "1222222222");
        release(&p);
    }
}

static void fixed_steps_restart_at_jumps_and_pulses(void **state)
{
    (void)state;
    schedule p = load("(t < 0.3) + (t > 0.55) + exp(-((t - 0.85)/1e-3)^2)", "step = 0.1");
    check_orders(&p.steps, "1221211211");
    CHECK(p.steps.ends[2].moment < 0.3);
    release(&p);
}

static void reports_divide_fixed_steps(void **state)
{
    (void)state;
    schedule p = load("0", "step = 0.3\nreport = [0, 0.1, 0.6000000001, 0.95, 1]");
    const double times[] = {0.1, 0.3, 0.6000000001, 3 * 0.3, 0.95, 1};
    CHECK(p.steps.count == 6);
    for (int i = 0; i < 6; i++)
        CHECK(p.steps.ends[i].time == times[i] && p.steps.ends[i].report == (i != 1 && i != 3));
    release(&p);
}

static void varied_steps_keep_their_stops(void **state)
{
    (void)state;
    const char *times[] = {"step = 0.02\nreport = [0.1]", "step = 0.25\nreport = [0.1]"};
    for (int i = 0; i < 2; i++) {
        schedule p = load("t < 0.5", times[i]);
        feosm_steps other = {0};
        feosm_error err = {0};
        double ratio = 0, stops = 0;
        CHECK_OK(feosm_steps_vary(&p.steps, &other, &ratio, &err), err);
        CHECK(ratio == (i ? 0.5 : 2) && other.count == (i ? 10 : 26));
        for (size_t k = 0; k < other.count; k++)
            if (other.ends[k].jump || other.ends[k].report) stops += other.ends[k].time;
        CHECK_NEAR(stops, 0.6, 1e-15);
        CHECK(other.ends[other.count - 1].time == 1);
        feosm_free(other.ends);
        release(&p);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(stops_are_jumps_and_reports),
                                       cmocka_unit_test(a_pulse_of_any_height_is_seen),
                                       cmocka_unit_test(gentle_laws_keep_the_second_order),
                                       cmocka_unit_test(fixed_steps_restart_at_jumps_and_pulses),
                                       cmocka_unit_test(reports_divide_fixed_steps),
                                       cmocka_unit_test(varied_steps_keep_their_stops)};
    return cmocka_run_group_tests(tests, strip_enter_folder, strip_leave_folder);
}
