/* A vector spread over ranks, some of whose entries several ranks hold. All calls are collective,
 * and do nothing for a NULL sharing. */
#ifndef FEOSM_BASE_SHARING_H
#define FEOSM_BASE_SHARING_H

#include "base/ranks.h"

typedef struct feosm_sharing feosm_sharing;

/* This rank holds n entries (maybe none), named by distinct ids in [0, n_ids). The lowest rank that
 * holds an id owns it. *out is NULL when ranks is. */
feosm_status feosm_sharing_create(feosm_ranks *ranks, feosm_index n, const feosm_index *ids,
                                  feosm_index n_ids, feosm_sharing **out, feosm_error *err);
void feosm_sharing_destroy(feosm_sharing *sharing); /* accepts NULL */

/* Gives every copy the sum of all copies. */
feosm_status feosm_sharing_sum(feosm_sharing *sharing, double *values, feosm_error *err);
/* Gives every copy the largest of all copies. */
feosm_status feosm_sharing_max(feosm_sharing *sharing, double *values, feosm_error *err);
/* Gives every copy the owner's value. */
feosm_status feosm_sharing_copy(feosm_sharing *sharing, double *values, feosm_error *err);

/* The ranks that the vector is spread over; NULL for a NULL sharing. Not collective. */
feosm_ranks *feosm_sharing_ranks(const feosm_sharing *sharing);

/* Numbers the entries from 0 without gaps, owner by owner and in each owner's order, into
 * number[n]. This rank owns the numbers from range[0] up to, but without, range[1]. */
feosm_status feosm_sharing_number(feosm_sharing *sharing, feosm_index *number, feosm_index range[2],
                                  feosm_error *err);

#endif
