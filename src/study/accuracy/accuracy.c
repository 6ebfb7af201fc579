#include "study/accuracy/accuracy.h"

void feosm_richer_destroy(feosm_richer *richer)
{
    feosm_free(richer);
}

feosm_status feosm_accuracy_solve(feosm_workspace *workspace, feosm_richer **richer,
                                  const feosm_run_options *options, feosm_results *results,
                                  feosm_run *run, feosm_error *err)
{
    (void)richer;
    if (feosm_run_solve(workspace, options, results, run, err)) return err->status;
    return feosm_run_finish(workspace, options, results, run, err);
}
