#include "base/route.h"

#include <string.h>

feosm_status feosm_route_create(feosm_ranks *ranks, feosm_index *to, size_t count,
                                feosm_route *route, feosm_error *err)
{
    const int n_ranks = feosm_ranks_count(ranks);
    *route = (feosm_route){ranks, FEOSM_NEW(int, 2 * n_ranks, err), .place = to};
    if (!route->sent || err->status) return feosm_ranks_agree(ranks, err);
    int *next = route->received = route->sent + n_ranks;
    for (size_t i = 0; i < count; i++)
        route->sent[to[i]]++;
    for (int r = 1; r < n_ranks; r++)
        next[r] = next[r - 1] + route->sent[r - 1];
    for (size_t i = 0; i < count; i++)
        to[i] = next[to[i]]++;
    if (feosm_ranks_announce(ranks, route->sent, route->received, err)) return err->status;
    route->n_sent = count;
    for (int r = 0; r < n_ranks; r++)
        route->n_received += (size_t)route->received[r];
    return FEOSM_OK;
}

/* A known size spares a call. */
static inline void copy_item(char *to, const char *from, size_t size)
{
    if (size == 4)
        memcpy(to, from, 4);
    else if (size == 8)
        memcpy(to, from, 8);
    else if (size == 16)
        memcpy(to, from, 16);
    else
        memcpy(to, from, size);
}

void *feosm_route_send(const feosm_route *route, const void *items, size_t size, feosm_error *err)
{
    char *grouped = feosm_allocate(route->n_sent, size, err);
    void *arrived = feosm_allocate(route->n_received, size, err);
    for (size_t i = 0, n = err->status ? 0 : route->n_sent; i < n; i++)
        copy_item(grouped + (size_t)route->place[i] * size, (const char *)items + i * size, size);
    if (feosm_ranks_exchange(route->ranks, size, grouped, route->sent, arrived, route->received,
                             err)) {
        feosm_free(arrived);
        arrived = NULL;
    }
    feosm_free(grouped);
    return arrived;
}

feosm_status feosm_route_answer(const feosm_route *route, const void *given, size_t size,
                                void *answers, feosm_error *err)
{
    char *grouped = feosm_allocate(route->n_sent, size, err);
    if (!feosm_ranks_exchange(route->ranks, size, given, route->received, grouped, route->sent,
                              err))
        for (size_t i = 0; i < route->n_sent; i++)
            copy_item((char *)answers + i * size, grouped + (size_t)route->place[i] * size, size);
    feosm_free(grouped);
    return err->status;
}

void feosm_route_release(feosm_route *route)
{
    feosm_free(route->sent);
    feosm_free(route->place);
    *route = (feosm_route){0};
}
