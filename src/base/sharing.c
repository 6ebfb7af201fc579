#include "base/sharing.h"

#include "base/route.h"

struct feosm_sharing {
    feosm_ranks *ranks;
    feosm_index n;
    feosm_route route;        /* from the copies of other ranks' entries to their owners */
    feosm_index *borrowed;    /* [route.n_sent] those copies, in the order that they travel in */
    feosm_index *lent;        /* [route.n_received] own entries, once for each copy elsewhere */
    double *outward, *inward; /* buffers for the two */
};

/* An entry of one rank. */
typedef struct {
    feosm_index rank, entry;
} holder;

/* Each id has a home, which hears from its holders in their order and tells them the first. */
static feosm_status find_owners(feosm_ranks *ranks, feosm_index n, const feosm_index *ids,
                                feosm_index n_ids, holder *owners, feosm_error *err)
{
    const int me = feosm_ranks_index(ranks);
    const feosm_index each = n_ids / feosm_ranks_count(ranks) + 1;
    feosm_route route = {0};
    feosm_index *home = FEOSM_NEW(feosm_index, n, err);
    for (feosm_index i = 0; home && i < n; i++) {
        home[i] = ids[i] / each;
        owners[i] = (holder){me, i};
    }
    feosm_route_create(ranks, home, (size_t)n, &route, err);
    feosm_index *asked = feosm_route_send(&route, ids, sizeof *ids, err);
    holder *holders = feosm_route_send(&route, owners, sizeof *owners, err);
    feosm_index *first = feosm_indices_create((size_t)each, -1, err);
    for (size_t k = 0; k < route.n_received && !err->status; k++) {
        feosm_index *known = &first[asked[k] - me * each];
        if (*known < 0) *known = (feosm_index)k;
        holders[k] = holders[*known];
    }
    feosm_route_answer(&route, holders, sizeof *holders, owners, err);
    feosm_free(first);
    feosm_free(holders);
    feosm_free(asked);
    feosm_route_release(&route);
    return err->status;
}

static feosm_status link_copies(feosm_sharing *sharing, const holder *owners, feosm_error *err)
{
    const int me = feosm_ranks_index(sharing->ranks);
    size_t count = 0;
    for (feosm_index i = 0; i < sharing->n; i++)
        count += owners[i].rank != me;
    feosm_index *to = FEOSM_NEW(feosm_index, count, err);
    feosm_index *entries = FEOSM_NEW(feosm_index, count, err);
    sharing->borrowed = FEOSM_NEW(feosm_index, count, err);
    for (feosm_index i = 0, k = 0; i < sharing->n && !err->status; i++) {
        if (owners[i].rank == me) continue;
        to[k] = owners[i].rank;
        entries[k++] = owners[i].entry;
    }
    feosm_route_create(sharing->ranks, to, count, &sharing->route, err);
    sharing->lent = feosm_route_send(&sharing->route, entries, sizeof *entries, err);
    for (feosm_index i = 0, k = 0; i < sharing->n && !err->status; i++)
        if (owners[i].rank != me) sharing->borrowed[sharing->route.place[k++]] = i;
    sharing->outward = FEOSM_NEW(double, count, err);
    sharing->inward = FEOSM_NEW(double, sharing->route.n_received, err);
    feosm_free(entries);
    return err->status;
}

feosm_status feosm_sharing_create(feosm_ranks *ranks, feosm_index n, const feosm_index *ids,
                                  feosm_index n_ids, feosm_sharing **out, feosm_error *err)
{
    *out = NULL;
    if (!ranks) return err->status;
    feosm_sharing *sharing = FEOSM_NEW(feosm_sharing, 1, err);
    holder *owners = FEOSM_NEW(holder, n, err);
    if (sharing && owners) {
        *sharing = (feosm_sharing){.ranks = ranks, .n = n};
        if (!find_owners(ranks, n, ids, n_ids, owners, err)) link_copies(sharing, owners, err);
    }
    feosm_free(owners);
    if (err->status)
        feosm_sharing_destroy(sharing);
    else
        *out = sharing;
    return err->status;
}

void feosm_sharing_destroy(feosm_sharing *sharing)
{
    if (!sharing) return;
    feosm_route_release(&sharing->route);
    feosm_free(sharing->borrowed);
    feosm_free(sharing->lent);
    feosm_free(sharing->outward);
    feosm_free(sharing->inward);
    feosm_free(sharing);
}

/* Brings the values of the copies to their owners' `inward`. */
static feosm_status collect(feosm_sharing *sharing, const double *values, feosm_error *err)
{
    const feosm_route *route = &sharing->route;
    for (size_t k = 0; k < route->n_sent; k++)
        sharing->outward[k] = values[sharing->borrowed[k]];
    return feosm_ranks_exchange(sharing->ranks, sizeof(double), sharing->outward, route->sent,
                                sharing->inward, route->received, err);
}

feosm_status feosm_sharing_sum(feosm_sharing *sharing, double *values, feosm_error *err)
{
    if (!sharing || collect(sharing, values, err)) return err->status;
    for (size_t k = 0; k < sharing->route.n_received; k++)
        values[sharing->lent[k]] += sharing->inward[k];
    return feosm_sharing_copy(sharing, values, err);
}

feosm_status feosm_sharing_max(feosm_sharing *sharing, double *values, feosm_error *err)
{
    if (!sharing || collect(sharing, values, err)) return err->status;
    for (size_t k = 0; k < sharing->route.n_received; k++)
        if (sharing->inward[k] > values[sharing->lent[k]])
            values[sharing->lent[k]] = sharing->inward[k];
    return feosm_sharing_copy(sharing, values, err);
}

feosm_status feosm_sharing_copy(feosm_sharing *sharing, double *values, feosm_error *err)
{
    if (!sharing) return err->status;
    const feosm_route *route = &sharing->route;
    for (size_t k = 0; k < route->n_received; k++)
        sharing->inward[k] = values[sharing->lent[k]];
    if (feosm_ranks_exchange(sharing->ranks, sizeof(double), sharing->inward, route->received,
                             sharing->outward, route->sent, err))
        return err->status;
    for (size_t k = 0; k < route->n_sent; k++)
        values[sharing->borrowed[k]] = sharing->outward[k];
    return FEOSM_OK;
}

feosm_ranks *feosm_sharing_ranks(const feosm_sharing *sharing)
{
    return sharing ? sharing->ranks : NULL;
}

feosm_status feosm_sharing_number(feosm_sharing *sharing, feosm_index *number, feosm_index range[2],
                                  feosm_error *err)
{
    if (!sharing) return err->status;
    const int me = feosm_ranks_index(sharing->ranks), n_ranks = feosm_ranks_count(sharing->ranks);
    double *n_owned = FEOSM_NEW(double, n_ranks, err);
    double *values = FEOSM_NEW(double, sharing->n, err);
    if (!n_owned || !values) goto done;
    n_owned[me] = sharing->n - (double)sharing->route.n_sent;
    if (feosm_ranks_sum(sharing->ranks, n_owned, (size_t)n_ranks, err)) goto done;
    range[0] = 0;
    for (int r = 0; r < me; r++)
        range[0] += (feosm_index)n_owned[r];
    range[1] = range[0];
    for (size_t k = 0; k < sharing->route.n_sent; k++)
        values[sharing->borrowed[k]] = -1;
    for (feosm_index i = 0; i < sharing->n; i++)
        if (values[i] == 0) values[i] = range[1]++;
    if (feosm_sharing_copy(sharing, values, err)) goto done;
    for (feosm_index i = 0; i < sharing->n; i++)
        number[i] = (feosm_index)values[i];
done:
    feosm_free(values);
    feosm_free(n_owned);
    return err->status;
}
