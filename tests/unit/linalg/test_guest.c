/* The solvers, inside a host program that has threads, signal handlers and random numbers. */
#include "grid.h"
#include "linalg/partition.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { N_THREADS = 3, N_SOLVES = 20 };

static pthread_barrier_t all_ready;

static void *solve_by_multigrid(void *worst)
{
    grid g = grid_create(20, 20, 1);
    pthread_barrier_wait(&all_ready);
    for (int k = 0; k < N_SOLVES; k++) {
        feosm_linear *linear = grid_solver(&g, FEOSM_MULTIGRID);
        *(double *)worst = fmax(*(double *)worst, solve_error(linear, &g.matrix, 1e-14));
        feosm_linear_destroy(linear);
    }
    grid_release(&g);
    return NULL;
}

static void threads_start_multigrid_together(void **state)
{
    (void)state;
    pthread_t threads[N_THREADS];
    double worst[N_THREADS] = {0};
    CHECK(!pthread_barrier_init(&all_ready, NULL, N_THREADS));
    for (int t = 0; t < N_THREADS; t++)
        CHECK(!pthread_create(&threads[t], NULL, solve_by_multigrid, &worst[t]));
    for (int t = 0; t < N_THREADS; t++) {
        CHECK(!pthread_join(threads[t], NULL));
        CHECK_NEAR(worst[t], 0, 1e-8);
    }
    pthread_barrier_destroy(&all_ready);
}

static void use_metis(void)
{
    static feosm_index answer[20 * 20 * 20];
    feosm_error err = {0};
    grid g = grid_create(20, 20, 20);
    CHECK_OK(feosm_graph_order(&g.matrix, answer, &err), err);
    CHECK_OK(feosm_graph_partition(&g.matrix, 5, answer, &err), err);
    grid_release(&g);
}

static void metis_leaves_the_random_sequence(void **state)
{
    (void)state;
    srand(7);
    const int first = rand(), second = rand();
    srand(7);
    CHECK(rand() == first);
    use_metis();
    CHECK(rand() == second);
}

static atomic_int n_sent, n_heard;
static atomic_bool finished;

static void hear(int number, siginfo_t *info, void *context)
{
    (void)context;
    n_heard += info->si_signo == number;
}

static void *keep_signalling(void *unused)
{
    while (!finished) {
        n_sent += !raise(SIGTERM);
        usleep(500);
    }
    return unused;
}

static void metis_leaves_the_signal_handlers(void **state)
{
    (void)state;
    struct sigaction ours = {.sa_sigaction = hear, .sa_flags = SA_SIGINFO | SA_RESTART}, found;
    pthread_t sender;
    CHECK(!sigaction(SIGTERM, &ours, NULL));
    CHECK(!pthread_create(&sender, NULL, keep_signalling, NULL));
    use_metis();
    finished = true;
    CHECK(!pthread_join(sender, NULL));
    CHECK(n_sent > 0 && n_heard == n_sent);
    CHECK(!sigaction(SIGTERM, &(struct sigaction){.sa_handler = SIG_DFL}, &found));
    CHECK(found.sa_sigaction == hear && (found.sa_flags & ours.sa_flags) == ours.sa_flags);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(metis_leaves_the_random_sequence),
        cmocka_unit_test(metis_leaves_the_signal_handlers),
        cmocka_unit_test(threads_start_multigrid_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
