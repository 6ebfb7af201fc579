/* The further coarsenings: nodes are joined in pairs, a few times over. */
#ifndef FEOSM_VOXEL_MULTIGRID_PAIRS_H
#define FEOSM_VOXEL_MULTIGRID_PAIRS_H

#include "voxel/multigrid/graph.h"

/* Which nodes make up each coarser node. */
typedef struct {
    feosm_index count;    /* of coarser nodes */
    feosm_index *group;   /* by finer node, or FEOSM_LEFT_OUT */
    feosm_index *start;   /* by coarser node, into members */
    feosm_index *members; /* rising within a group */
} feosm_grouping;

void feosm_grouping_release(feosm_grouping *grouping);

/* `strong_enough` is as FEOSM_STRONG_ENOUGH. Groups stay within a rank. Release `grouping` and
 * `coarse` after a failure too. Collective. */
feosm_status feosm_pairs_coarsen(const feosm_coarse_graph *fine, int n_rounds, float strong_enough,
                                 feosm_grouping *grouping, feosm_coarse_graph *coarse,
                                 feosm_error *err);

#endif
