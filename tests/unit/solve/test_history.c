#include "check.h"
#include "solve/history.h"

enum { N = 300 }; /* more than one chunk */

/* The largest error in predicting i * f(position) at node i, from positions 0 to count - 1. */
static double prediction_error(double (*f)(double), int count, double position)
{
    feosm_error err = {0};
    feosm_history history = {0};
    for (int k = 0; k < count; k++) {
        feosm_history_entry *entry = feosm_history_add(&history, k, N, 1, &err);
        CHECK(entry);
        for (int i = 0; i < N; i++)
            entry->T[i] = i * f(k);
        entry->q[0] = f(k);
    }
    double T[N], q = 0;
    CHECK_OK(feosm_history_extrapolate(&history, position, NULL, T, &q, &err), err);
    feosm_history_release(&history);
    double error = fabs(q - f(position));
    for (int i = 1; i < N; i++)
        error = fmax(error, fabs(T[i] / i - f(position)));
    return error;
}

static double decay(double t)
{
    return exp(-t / 10);
}

static double late_ramp(double t)
{
    return t < 9 ? -50 : t;
}

/* The error through n equal steps is their n-th difference. */
static void follows_a_smooth_solution_to_high_order(void **state)
{
    (void)state;
    CHECK_NEAR(prediction_error(decay, 12, 12), decay(12) * pow(expm1(0.1), FEOSM_HISTORY_DEPTH),
               1e-12);
}

static void does_not_reach_back_across_a_jump(void **state)
{
    (void)state;
    CHECK_NEAR(prediction_error(late_ramp, 12, 12), 0, 1e-12);
}

static void keeps_the_last_solution_for_a_far_position(void **state)
{
    (void)state;
    CHECK_NEAR(prediction_error(decay, 12, 1000), decay(11), 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_a_smooth_solution_to_high_order),
        cmocka_unit_test(does_not_reach_back_across_a_jump),
        cmocka_unit_test(keeps_the_last_solution_for_a_far_position),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
