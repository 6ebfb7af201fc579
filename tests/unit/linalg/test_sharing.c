/* Holds for any number of ranks. Started alone, it also starts itself under mpirun. */
#include "grid.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIDE = 40, N = SIDE * SIDE };

static int expected_ranks = 1;

static int start_ranks(void **state)
{
    feosm_error err = {0};
    feosm_ranks *ranks = NULL;
    feosm_status status = feosm_ranks_start(&ranks, &err);
    *state = ranks;
    return (int)status;
}

static int stop_ranks(void **state)
{
    feosm_ranks_stop(*state);
    return 0;
}

/* More values than MPI is given at a time. */
static void reduces_and_chooses_long_arrays(void **state)
{
    enum { LENGTH = 300000 };
    static double sums[LENGTH], largest[LENGTH], copies[LENGTH];
    feosm_error err = {0};
    const int me = feosm_ranks_index(*state), count = feosm_ranks_count(*state);
    CHECK(count == expected_ranks && feosm_ranks_count_here(*state) == count);
    for (int i = 0; i < LENGTH; i++) {
        sums[i] = copies[i] = i + me;
        largest[i] = i % count == me ? i : -1;
    }
    CHECK_OK(feosm_ranks_sum(*state, sums, LENGTH, &err), err);
    CHECK_OK(feosm_ranks_max(*state, largest, LENGTH, &err), err);
    CHECK_OK(feosm_ranks_choose(*state, me, copies, sizeof copies, &err), err);
    for (int i = 0; i < LENGTH; i++) {
        CHECK(sums[i] == count * (i + 0.5 * (count - 1)));
        CHECK(largest[i] == i && copies[i] == i + count - 1);
    }
}

/* Rank r brings r items, so the first brings none. */
static void gathers_in_order(void **state)
{
    feosm_error err = {0};
    const int me = feosm_ranks_index(*state);
    size_t count = (size_t)me, next = 0;
    feosm_index *items = me ? feosm_indices_create(count, me, &err) : NULL;
    CHECK_OK(feosm_ranks_gather(*state, &items, &count, sizeof *items, &err), err);
    for (int r = 0; r < feosm_ranks_count(*state); r++)
        for (int k = 0; k < r; k++)
            CHECK(items && next < count && items[next++] == r);
    CHECK(next == count);
    feosm_free(items);
}

/* Rank r holds the multiples of r + 1, in falling order. */
static void sums_and_copies(void **state)
{
    feosm_error err = {0};
    const int me = feosm_ranks_index(*state);
    feosm_index ids[N], n = 0;
    double sums[N], copies[N];
    for (feosm_index id = N - 1; id >= 0; id--) {
        if (id % (me + 1)) continue;
        sums[n] = copies[n] = id + 0.5 * me;
        ids[n++] = id;
    }
    feosm_sharing *sharing = NULL;
    CHECK_OK(feosm_sharing_create(*state, n, ids, N, &sharing, &err), err);
    CHECK_OK(feosm_sharing_sum(sharing, sums, &err), err);
    CHECK_OK(feosm_sharing_copy(sharing, copies, &err), err);
    for (feosm_index i = 0; i < n; i++) {
        double expected = 0;
        for (int r = 0; r < feosm_ranks_count(*state); r++)
            expected += ids[i] % (r + 1) ? 0 : ids[i] + 0.5 * r;
        CHECK(sums[i] == expected);
        CHECK(copies[i] == ids[i]);
    }
    feosm_sharing_destroy(sharing);
}

/* One rank's share of a grid's edges, with a conductance to ground at the first end of each. */
typedef struct {
    feosm_index ids[N];
    feosm_matrix matrix;
    double product[N]; /* with the known vector */
} share;

static void take_share(feosm_index *ends, feosm_index n_edges, share *part)
{
    feosm_error err = {0};
    feosm_index place[N] = {0}, n = 0;
    for (feosm_index k = 0; k < 2 * n_edges; k++) {
        if (!place[ends[k]]) {
            part->ids[n] = ends[k];
            place[ends[k]] = ++n;
        }
        ends[k] = place[ends[k]] - 1;
    }
    const feosm_cliques edges = {.count = n_edges, .width = 2, .members = ends};
    feosm_matrix *a = &part->matrix;
    CHECK_OK(feosm_matrix_pattern(n, &edges, 1, a, &err), err);
    a->value = FEOSM_NEW(double, a->start[n], &err);
    CHECK(a->value);
    const double element[2][2] = {{1.001, -1}, {-1, 1}};
    for (const feosm_index *edge = ends; edge < ends + 2 * n_edges; edge += 2)
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++) {
                a->value[feosm_matrix_find(a, edge[i], edge[j])] += element[i][j];
                part->product[edge[i]] += element[i][j] * known_value(part->ids[edge[j]]);
            }
}

/* Spreads the edges over the ranks from `first` on. */
static void check_spread_solve(feosm_ranks *ranks, int first, int nx, int ny)
{
    feosm_error err = {0};
    const int me = feosm_ranks_index(ranks) - first, count = feosm_ranks_count(ranks) - first;
    grid g = grid_create(nx, ny, 1);
    const feosm_index begin = me < 0 ? 0 : g.n_edges * me / count;
    share part = {0};
    take_share(g.ends + 2 * begin, me < 0 ? 0 : g.n_edges * (me + 1) / count - begin, &part);
    feosm_sharing *sharing = NULL;
    feosm_linear *linear = NULL;
    bool definite = false;
    CHECK_OK(feosm_sharing_create(ranks, part.matrix.n, part.ids, N, &sharing, &err), err);
    CHECK_OK(feosm_linear_create(&part.matrix, g.xyz, 2,
                                 FEOSM_HAS_MPI ? FEOSM_MULTIGRID : FEOSM_CHOLMOD, sharing, &linear,
                                 &err),
             err);
    for (int again = 0; again < 2; again++)
        CHECK_OK(feosm_linear_factor(linear, &part.matrix, &definite, &err), err);
    CHECK(definite);
    CHECK_OK(feosm_linear_solve(linear, part.product, 1e-13, &err), err);
    for (feosm_index i = 0; i < part.matrix.n; i++)
        CHECK_NEAR(part.product[i], known_value(part.ids[i]), 1e-9);
    feosm_linear_destroy(linear);
    feosm_sharing_destroy(sharing);
    feosm_matrix_release(&part.matrix);
    grid_release(&g);
}

static void solves_a_sum_of_matrices(void **state)
{
    for (int first = 0; first < feosm_ranks_count(*state); first++) {
        check_spread_solve(*state, first, SIDE, SIDE);
        check_spread_solve(*state, first, 3, 2);
        check_spread_solve(*state, first, 1, 1);
    }
}

static void one_ranks_error_reaches_all(void **state)
{
    feosm_error err = {0};
    feosm_sharing *sharing = NULL;
    const feosm_index id = 0;
    if (feosm_ranks_index(*state) == feosm_ranks_count(*state) - 1)
        feosm_error_set(&err, FEOSM_ERROR_INPUT, "the last rank fails");
    else
        CHECK(feosm_sharing_create(*state, 1, &id, 1, &sharing, &err) == FEOSM_ERROR_INPUT);
    CHECK(feosm_ranks_agree(*state, &err) == FEOSM_ERROR_INPUT);
    CHECK_SAYS(err, "the last rank fails");
    CHECK(!sharing);
}

/* LeakSanitizer asks for this by name. Under mpirun, the event loop of Open MPI's own thread leaks
 * one block; only the slow unwinder sees that far up its stack. */
__attribute__((visibility("default"))) const char *
leaks_of_mpi(void) __asm__("__lsan_default_suppressions");
const char *leaks_of_mpi(void)
{
    return "leak:event_base_loop";
}

/* Runs this program on so many ranks, and tells whether it passed. */
static bool passes_under_mpirun(char *program, char *count)
{
    char *command[] = {"mpirun", "--oversubscribe", "--timeout", "300", "-n",
                       count,    program,           count,       NULL};
    setenv("OMPI_ALLOW_RUN_AS_ROOT", "1", 0);
    setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", 0);
    setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
    setenv("LSAN_OPTIONS", "fast_unwind_on_malloc=0", 1);
    pid_t child = 0;
    int status = 0;
    if (!posix_spawnp(&child, command[0], NULL, NULL, command, environ) &&
        waitpid(child, &status, 0) == child && status == 0)
        return true;
    print_error("failed under mpirun -n %s\n", count);
    return false;
}

int main(int argc, char **argv)
{
    char *counts[] = {"1", "2", "3"};
    for (int k = 0; FEOSM_HAS_MPI && argc == 1 && k < 3; k++)
        if (!passes_under_mpirun(argv[0], counts[k])) return EXIT_FAILURE;
    if (argc > 1) expected_ranks = (int)strtol(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reduces_and_chooses_long_arrays),
        cmocka_unit_test(gathers_in_order),
        cmocka_unit_test(sums_and_copies),
        cmocka_unit_test(solves_a_sum_of_matrices),
        cmocka_unit_test(one_ranks_error_reaches_all),
    };
    return cmocka_run_group_tests(tests, start_ranks, stop_ranks);
}
