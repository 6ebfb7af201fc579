#include "check.h"

#include "linalg/envelope.h"

/* Row i is coupled to i + STRIDE and i + 2 STRIDE, which makes STRIDE chains. Every row past ROWS
 * is left out. There are enough for several threads. */
enum { STRIDE = 700, ROWS = 40 * STRIDE, ALL = ROWS + 5 };

static double x[ALL], b[ALL];

static double solution(feosm_index row)
{
    return row < ROWS ? sin(row) : 0;
}

/* The two patterns overlap. Returns whether the matrix was found definite. */
static bool solve(double diagonal)
{
    feosm_error err = {0};
    feosm_pattern patterns[2];
    feosm_envelope envelope;
    for (int k = 0; k < 2; k++)
        CHECK_OK(feosm_pattern_create(ALL, &patterns[k], &err), err);
    for (feosm_index i = 0; i < ROWS; i++)
        for (feosm_index j = i + STRIDE; j <= i + 2 * STRIDE && j < ROWS; j += STRIDE) {
            feosm_pattern_couple(&patterns[i % 3 == 0], i, j, &err);
            feosm_pattern_couple(&patterns[i % 5 == 0], j, i, &err);
        }
    CHECK_OK(feosm_envelope_create(ALL, patterns, 2, &envelope, &err), err);
    CHECK(envelope.n == ROWS && envelope.start[ROWS] <= (size_t)5 * ROWS);
    double *values = FEOSM_NEW(double, envelope.start[ROWS], &err);
    for (feosm_index i = 0; i < ALL; i++) {
        x[i] = 1;
        b[i] = diagonal * solution(i);
        feosm_envelope_add(&envelope, values, i, i, diagonal);
    }
    for (feosm_index i = 0; i < ROWS; i++)
        for (feosm_index j = i + STRIDE; j <= i + 2 * STRIDE && j < ROWS; j += STRIDE) {
            feosm_envelope_add(&envelope, values, i, j, -1);
            b[i] -= solution(j);
            b[j] -= solution(i);
        }
    const bool definite = feosm_envelope_factor(&envelope, values);
    if (definite) feosm_envelope_solve(&envelope, values, b, 0.5, x);
    feosm_free(values);
    feosm_envelope_release(&envelope);
    for (int k = 0; k < 2; k++)
        feosm_pattern_release(&patterns[k]);
    return definite;
}

static void chains_are_solved_and_other_rows_left_alone(void **state)
{
    (void)state;
    CHECK(solve(4.01));
    for (feosm_index i = 0; i < ALL; i++)
        CHECK_NEAR(x[i], 1 + 0.5 * solution(i), 1e-12);
}

static void an_indefinite_matrix_is_found(void **state)
{
    (void)state;
    CHECK(!solve(3.5));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chains_are_solved_and_other_rows_left_alone),
        cmocka_unit_test(an_indefinite_matrix_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
