#include "linalg/sharing.h"

/* The entries that this rank trades with others, grouped by the other rank. */
typedef struct {
    int *counts; /* by rank */
    feosm_index total;
    feosm_index *entry; /* [total] */
    double *buffer;     /* [total] */
} trade;

struct feosm_sharing {
    feosm_ranks *ranks;
    feosm_index n;
    trade borrowed; /* copies of entries that other ranks own */
    trade lent;     /* own entries, once for each copy elsewhere */
};

static feosm_status allocate_trade(trade *list, int n_ranks, feosm_error *err)
{
    for (int r = 0; r < n_ranks; r++)
        list->total += list->counts[r];
    list->entry = FEOSM_NEW(feosm_index, list->total, err);
    list->buffer = FEOSM_NEW(double, list->total, err);
    return err->status;
}

static void release_trade(trade *list)
{
    feosm_free(list->counts);
    feosm_free(list->entry);
    feosm_free(list->buffer);
}

/* Sends the values of one list's entries into the buffers of the matching lists on other ranks. */
static feosm_status deliver(feosm_ranks *ranks, const double *values, const trade *from,
                            const trade *to, feosm_error *err)
{
    for (feosm_index k = 0; k < from->total; k++)
        from->buffer[k] = values[from->entry[k]];
    return feosm_ranks_exchange(ranks, from->buffer, from->counts, to->buffer, to->counts, err);
}

/* Lists the entries that others own. by_id[n_ids] comes as zeros. */
static feosm_status list_borrowed(feosm_sharing *sharing, const feosm_index *ids, feosm_index n_ids,
                                  double *by_id, feosm_error *err)
{
    const int me = feosm_ranks_index(sharing->ranks), n_ranks = feosm_ranks_count(sharing->ranks);
    trade *borrowed = &sharing->borrowed;
    for (feosm_index i = 0; i < sharing->n; i++)
        by_id[ids[i]] = n_ranks - me;
    if (feosm_ranks_max(sharing->ranks, by_id, (size_t)n_ids, err)) return err->status;
    for (feosm_index i = 0; i < sharing->n; i++)
        borrowed->counts[n_ranks - (int)by_id[ids[i]]]++;
    borrowed->counts[me] = 0;
    if (allocate_trade(borrowed, n_ranks, err)) return err->status;
    for (feosm_index owner = 0, k = 0; owner < me; owner++)
        for (feosm_index i = 0; borrowed->counts[owner] > 0 && i < sharing->n; i++)
            if (n_ranks - (int)by_id[ids[i]] == owner) borrowed->entry[k++] = i;
    return FEOSM_OK;
}

/* Learns from each rank how many entries it borrows from this one. */
static feosm_status count_lent(feosm_sharing *sharing, feosm_error *err)
{
    const int n_ranks = feosm_ranks_count(sharing->ranks);
    int *ones = feosm_indices_create((size_t)n_ranks, 1, err);
    double *counts = FEOSM_NEW(double, 2 * n_ranks, err);
    if (!ones || !counts) goto done;
    for (int r = 0; r < n_ranks; r++)
        counts[r] = sharing->borrowed.counts[r];
    if (feosm_ranks_exchange(sharing->ranks, counts, ones, counts + n_ranks, ones, err)) goto done;
    for (int r = 0; r < n_ranks; r++)
        sharing->lent.counts[r] = (int)counts[n_ranks + r];
    allocate_trade(&sharing->lent, n_ranks, err);
done:
    feosm_free(counts);
    feosm_free(ones);
    return err->status;
}

/* Learns their ids. by_id[n_ids] is workspace. */
static feosm_status list_lent(feosm_sharing *sharing, const feosm_index *ids, double *by_id,
                              feosm_error *err)
{
    const trade *borrowed = &sharing->borrowed, *lent = &sharing->lent;
    for (feosm_index k = 0; k < borrowed->total; k++)
        borrowed->buffer[k] = ids[borrowed->entry[k]];
    if (feosm_ranks_exchange(sharing->ranks, borrowed->buffer, borrowed->counts, lent->buffer,
                             lent->counts, err))
        return err->status;
    for (feosm_index i = 0; i < sharing->n; i++)
        by_id[ids[i]] = i;
    for (feosm_index k = 0; k < lent->total; k++)
        lent->entry[k] = (feosm_index)by_id[(feosm_index)lent->buffer[k]];
    return FEOSM_OK;
}

feosm_status feosm_sharing_create(feosm_ranks *ranks, feosm_index n, const feosm_index *ids,
                                  feosm_index n_ids, feosm_sharing **out, feosm_error *err)
{
    *out = NULL;
    if (!ranks) return err->status;
    feosm_sharing *sharing = FEOSM_NEW(feosm_sharing, 1, err);
    double *by_id = FEOSM_NEW(double, n_ids, err);
    if (!sharing || !by_id) goto done;
    sharing->ranks = ranks;
    sharing->n = n;
    sharing->borrowed.counts = FEOSM_NEW(int, feosm_ranks_count(ranks), err);
    sharing->lent.counts = FEOSM_NEW(int, feosm_ranks_count(ranks), err);
    if (err->status || list_borrowed(sharing, ids, n_ids, by_id, err) || count_lent(sharing, err) ||
        list_lent(sharing, ids, by_id, err))
        goto done;
    *out = sharing;
    sharing = NULL;
done:
    feosm_free(by_id);
    feosm_sharing_destroy(sharing);
    return err->status;
}

void feosm_sharing_destroy(feosm_sharing *sharing)
{
    if (!sharing) return;
    release_trade(&sharing->borrowed);
    release_trade(&sharing->lent);
    feosm_free(sharing);
}

feosm_status feosm_sharing_sum(feosm_sharing *sharing, double *values, feosm_error *err)
{
    if (!sharing || deliver(sharing->ranks, values, &sharing->borrowed, &sharing->lent, err))
        return err->status;
    for (feosm_index k = 0; k < sharing->lent.total; k++)
        values[sharing->lent.entry[k]] += sharing->lent.buffer[k];
    return feosm_sharing_copy(sharing, values, err);
}

feosm_status feosm_sharing_copy(feosm_sharing *sharing, double *values, feosm_error *err)
{
    if (!sharing || deliver(sharing->ranks, values, &sharing->lent, &sharing->borrowed, err))
        return err->status;
    for (feosm_index k = 0; k < sharing->borrowed.total; k++)
        values[sharing->borrowed.entry[k]] = sharing->borrowed.buffer[k];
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
    n_owned[me] = sharing->n - sharing->borrowed.total;
    if (feosm_ranks_sum(sharing->ranks, n_owned, (size_t)n_ranks, err)) goto done;
    range[0] = 0;
    for (int r = 0; r < me; r++)
        range[0] += (feosm_index)n_owned[r];
    range[1] = range[0];
    for (feosm_index k = 0; k < sharing->borrowed.total; k++)
        values[sharing->borrowed.entry[k]] = -1;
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
