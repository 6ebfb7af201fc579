/* Lists the structs of feosm.h in tables of results, under the names of summary.json. Listing again
 * brings the entries up to date. */
#ifndef FEOSM_STUDY_RESULTS_LISTING_H
#define FEOSM_STUDY_RESULTS_LISTING_H

#include "study/results/result_table.h"

/* By region; NaN for one that cannot melt. The structs of feosm.h cannot grow, so a snapshot keeps
 * these behind its regions. */
static inline double *feosm_snapshot_liquid_fractions(const feosm_snapshot *step)
{
    return (double *)(step->regions + step->n_regions);
}

/* Its regions, boundaries, contacts and probes. */
void feosm_snapshot_list(const feosm_snapshot *step, feosm_result_table *table, int branch,
                         feosm_error *err);

/* Which run it is, how it ended, and its last snapshot if it has one. */
void feosm_run_list(const feosm_run *run, feosm_result_table *table, feosm_error *err);
/* Its size, and the work that it took. */
void feosm_effort_list(const feosm_run *run, feosm_result_table *table, feosm_error *err);

/* `errors` are those of the forward and the reverse flow, or NaN. */
void feosm_rectification_list(const feosm_rectification *pair, const char *boundary,
                              const double errors[2], feosm_result_table *table, int branch,
                              feosm_error *err);

const char *feosm_run_flow_unit(const feosm_run *run);

#endif
