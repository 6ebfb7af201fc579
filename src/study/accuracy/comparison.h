/* A run, and what is gathered to compare it with. Each kind of run has its own way to that. */
#ifndef FEOSM_STUDY_ACCURACY_COMPARISON_H
#define FEOSM_STUDY_ACCURACY_COMPARISON_H

#include "study/accuracy/bounds.h"
#include "study/accuracy/richer.h"

typedef struct {
    const feosm_workspace *workspace; /* that has just solved the run */
    feosm_richer *richer;             /* bound to that */
    feosm_results *results;
    bool with_curves; /* of the impedances */

    feosm_run *plain, *finer, *restepped; /* scratch runs, which `reruns` may point to */
    feosm_reruns reruns;
    feosm_evidence *moments;  /* those of `reruns`; copies of the next */
    feosm_evidence *gathered; /* as many at most, and their owners */
    int n_gathered;
    double *step_gains, *least_steps; /* those of `reruns`; the first for both its pairs */
    feosm_error_map *map;
} feosm_comparison;

/* Adds to `gathered` what a richer solution tells, and returns that. `coarse` may be NULL. Release
 * the map whatever the status. Collective. */
static inline feosm_evidence feosm_comparison_gather(feosm_comparison *c,
                                                     const feosm_solution *coarse,
                                                     feosm_solver_view fine, feosm_error_map *map,
                                                     feosm_error *err)
{
    const feosm_solution_pair pair = {&c->richer->transfer, coarse, fine.solution, fine.op,
                                      fine.flows};
    feosm_evidence *evidence = &c->gathered[c->n_gathered++];
    feosm_evidence_gather(&pair, c->workspace->probes, map, evidence, err);
    return *evidence;
}

#endif
