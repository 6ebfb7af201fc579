/* The conductances between aggregates. */
#ifndef FEOSM_SCHWARZ_COARSE_BRANCHES_H
#define FEOSM_SCHWARZ_COARSE_BRANCHES_H

#include "linalg/network.h"
#include "schwarz/coarse/aggregates.h"

/* Lists those of all ranks, at the present temperatures. The caller frees *branches. Collective. */
feosm_status feosm_branches_list(const feosm_aggregates *aggregates, const feosm_decomposition *dd,
                                 feosm_branch **branches, size_t *count, feosm_error *err);

#endif
