#include "grid.h"

#include <omp.h>

enum { N = 90, N_CLIQUES = 60, WIDTH = 3 };

/* Triangles, an empty list, and cliques of 2, 0 and 70 members; some repeat or lie outside. */
static feosm_status build_mixed(feosm_matrix *matrix, bool couples[N][N], feosm_error *err)
{
    feosm_index members[N_CLIQUES * WIDTH];
    for (int k = 0; k < N_CLIQUES * WIDTH; k++)
        members[k] = (k * k * 7 + k * 13) % (N + 11) - 5;
    members[1] = members[2];
    const feosm_index start[] = {40, 42, 42, 112};
    const feosm_cliques lists[] = {{N_CLIQUES, WIDTH, NULL, members}, {0}, {3, 0, start, members}};
    for (int a = 0; a < N_CLIQUES * WIDTH; a++)
        for (int b = 0; b < N_CLIQUES * WIDTH; b++) {
            const feosm_index i = members[a], j = members[b];
            bool together = a / WIDTH == b / WIDTH;
            for (int c = 0; c < 3; c++)
                together |= a >= start[c] && a < start[c + 1] && b >= start[c] && b < start[c + 1];
            if (together && i >= 0 && i < N && j >= 0 && j < N) couples[i][j] = true;
        }
    return feosm_matrix_pattern(N, lists, 3, matrix, err);
}

static void matches_a_dense_table(void **state)
{
    (void)state;
    feosm_error err = {0};
    feosm_matrix matrix;
    bool couples[N][N] = {0};
    CHECK_OK(build_mixed(&matrix, couples, &err), err);
    for (feosm_index i = 0, k = 0; i < N; i++) {
        for (feosm_index j = 0; j < N; j++) {
            if (i != j && !couples[i][j]) continue;
            CHECK(matrix.column[k] == j);
            CHECK(feosm_matrix_find(&matrix, i, j) == k++);
        }
        CHECK(matrix.start[i + 1] == k);
    }
    feosm_matrix_release(&matrix);
}

static void sorts_rows_of_every_length(void **state)
{
    (void)state;
    feosm_index falling[N];
    for (feosm_index n = 1; n <= N; n++) {
        feosm_error err = {0};
        feosm_matrix matrix;
        for (feosm_index i = 0; i < n; i++)
            falling[i] = n - 1 - i;
        CHECK_OK(feosm_matrix_pattern(n, &(feosm_cliques){1, n, NULL, falling}, 1, &matrix, &err),
                 err);
        CHECK(matrix.start[n] == n * n);
        for (feosm_index k = 0; k < n * n; k++)
            CHECK(matrix.column[k] == k % n);
        feosm_matrix_release(&matrix);
    }
}

static void is_the_same_on_any_threads(void **state)
{
    (void)state;
    omp_set_num_threads(1);
    grid alone = grid_create(41, 31, 19);
    omp_set_num_threads(3);
    grid shared = grid_create(41, 31, 19);
    const size_t n = (size_t)alone.matrix.n, n_entries = n + 2 * (size_t)alone.n_edges;
    CHECK((size_t)alone.matrix.start[n] == n_entries);
    assert_memory_equal(alone.matrix.start, shared.matrix.start, (n + 1) * sizeof(feosm_index));
    assert_memory_equal(alone.matrix.column, shared.matrix.column, n_entries * sizeof(feosm_index));
    grid_release(&shared);
    grid_release(&alone);
}

static feosm_status build_and_release(void *context, feosm_error *err)
{
    feosm_matrix matrix;
    build_mixed(&matrix, context, err);
    feosm_matrix_release(&matrix);
    return err->status;
}

static void survives_each_failed_allocation(void **state)
{
    (void)state;
    bool couples[N][N];
    check_allocation_failures(build_and_release, couples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_a_dense_table),
        cmocka_unit_test(sorts_rows_of_every_length),
        cmocka_unit_test(is_the_same_on_any_threads),
        cmocka_unit_test(survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
