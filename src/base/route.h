/* The way of items that each go to a rank of their own, and of the answers to them. All calls but
 * the last are collective, and may be entered with an error, which they share. */
#ifndef FEOSM_BASE_ROUTE_H
#define FEOSM_BASE_ROUTE_H

#include "base/ranks.h"

/* Items arrive by rising sender, and each sender's in its own order. */
typedef struct {
    feosm_ranks *ranks;
    int *sent, *received; /* counts, by rank */
    size_t n_sent, n_received;
    feosm_index *place; /* [n_sent] of each item, once they are grouped by rank */
} feosm_route;

/* Item i goes to rank to[i]. The route takes `to` over, and is released even after a failure. */
feosm_status feosm_route_create(feosm_ranks *ranks, feosm_index *to, size_t count,
                                feosm_route *route, feosm_error *err);

/* Returns the items that arrive, which the caller frees; NULL on failure. */
void *feosm_route_send(const feosm_route *route, const void *items, size_t size, feosm_error *err);

/* Takes an answer for each item that arrived, and fills in one for each that was sent. */
feosm_status feosm_route_answer(const feosm_route *route, const void *given, size_t size,
                                void *answers, feosm_error *err);

void feosm_route_release(feosm_route *route);

#endif
