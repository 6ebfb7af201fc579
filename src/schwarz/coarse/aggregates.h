/* Small connected groups of a subdomain's nodes, which the coarse correction moves as one. */
#ifndef FEOSM_SCHWARZ_COARSE_AGGREGATES_H
#define FEOSM_SCHWARZ_COARSE_AGGREGATES_H

#include "schwarz/subdomain.h"

typedef struct {
    int size;          /* nodes in a whole aggregate; 0 if each is a floating body */
    feosm_index count; /* on all ranks */
    int n_subdomains;
    feosm_index **of_node; /* by subdomain and node; -1 for a node that stays put */
    feosm_index *body;
    feosm_index *region; /* the best conductor among its cells, if size is not 0 */
    double (*centre)[3]; /* likewise */
} feosm_aggregates;

/* With `fine`, covers all free nodes; otherwise each floating body is one. Collective. */
feosm_status feosm_aggregates_create(const feosm_decomposition *dd, bool fine,
                                     feosm_aggregates *aggregates, feosm_error *err);
void feosm_aggregates_release(feosm_aggregates *aggregates);

#endif
