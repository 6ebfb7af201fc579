/* Solves a case again and again under mpirun, each time with a later allocation failing on the last
 * rank:  starve CASE STRIDE. All ranks must then end alike. Prints the count of solves. */
#include "base/ranks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long countdown; /* to the allocation that fails; 0 for none */

void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");

void *failing_calloc(size_t count, size_t size)
{
    return countdown > 0 && --countdown == 0 ? NULL : real_calloc(count, size);
}

/* Returns whether the failure came, and leaves the error of the solve. */
static bool solve(const char *path, feosm_ranks *ranks, long failure, feosm_error *err)
{
    feosm_case *c = NULL;
    feosm_results *results = NULL;
    if (feosm_case_load(path, &c, err)) return false;
    const bool last = feosm_ranks_index(ranks) + 1 == feosm_ranks_count(ranks);
    countdown = last ? failure : 0;
    feosm_case_solve(c, &(feosm_options){.threads = 1, .ranks = ranks}, &results, err);
    double seen[] = {last && countdown == 0, err->status, -(double)err->status};
    countdown = 0;
    feosm_results_destroy(results);
    feosm_case_destroy(c);
    feosm_ranks_max(ranks, seen, 3, &(feosm_error){0});
    if (seen[1] != -seen[2] || (err->status && !strstr(err->message, "memory"))) {
        printf("allocation %ld: status %d, \"%s\"\n", failure, err->status, err->message);
        exit(EXIT_FAILURE);
    }
    return seen[0] > 0;
}

int main(int argc, char **argv)
{
    feosm_error err = {0};
    feosm_ranks *ranks = NULL;
    if (argc != 3 || feosm_ranks_start(&ranks, &err)) return EXIT_FAILURE;
    long count = 0;
    while (solve(argv[1], ranks, 1 + count * strtol(argv[2], NULL, 10), &err))
        count++;
    if (feosm_ranks_index(ranks) == 0) printf("%ld\n", count);
    feosm_ranks_stop(ranks);
    return (int)err.status;
}
