/* A program of release 1.0, built with that release's header, which lies beside it. It reads the
 * last entry of each array and the last member of each struct, so that any change of layout shows.
 */
#include "feosm.h"

#include <stdio.h>

static bool count_polls(void *context)
{
    ++*(int *)context;
    return false;
}

static void print_run(const feosm_run *run)
{
    const feosm_snapshot *step = &run->steps[run->n_steps - 1];
    printf("%s %s %.6g %.6g %.6g %s %.6g %d\n", run->name, step->regions[step->n_regions - 1].name,
           step->time, step->boundaries[1].heat_flow, step->contacts[0].resistance,
           step->probes[step->n_probes - 1].name, step->probes[step->n_probes - 1].value,
           run->records[run->n_records - 1].step);
}

int main(int argc, char **argv)
{
    int polls = 0;
    feosm_options options = {.interrupted = count_polls, .context = &polls};
    feosm_error err = {0};
    feosm_case *c = NULL;
    feosm_results *results = NULL;
    if (argc == 2 && !feosm_case_load(argv[1], &c, &err) &&
        !feosm_case_solve(c, &options, &results, &err)) {
        const feosm_run *run = results->runs[results->n_runs - 1];
        print_run(run);
        printf("%s %.6g %d\n", results->rectification_boundary,
               results->rectifications[results->n_rectifications - 1].ratio,
               polls > 0 && run->seconds.total > 0);
    }
    (void)fputs(err.message, stderr);
    feosm_results_destroy(results);
    feosm_case_destroy(c);
    return err.status;
}
