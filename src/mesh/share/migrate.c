/* Sends the cells from the ranks that have read them to those that are to hold them. */
#include "mesh/share/steps.h"

#include "mesh/share/deal.h"

#include <math.h>
#include <stdlib.h>

/* Puts two zeros between each two of 21 bits. */
static uint64_t spread_bits(uint64_t x)
{
    x = (x | x << 32) & 0x001F00000000FFFFU;
    x = (x | x << 16) & 0x001F0000FF0000FFU;
    x = (x | x << 8) & 0x100F00F00F00F00FU;
    x = (x | x << 4) & 0x10C30C30C30C30C3U;
    return (x | x << 2) & 0x1249249249249249U;
}

/* Returns the place on Morton's curve of each node that this rank has read. */
static uint64_t *place_nodes(const feosm_share_reader *r)
{
    const size_t count = (size_t)r->msh.slice.n_nodes;
    const double *xyz = r->msh.xyz;
    double ends[2][3] = {{-INFINITY, -INFINITY, -INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t i = 0; i < 3 * count; i += 3)
        for (int k = 0; k < 3; k++) {
            if (-xyz[i + k] > ends[0][k]) ends[0][k] = -xyz[i + k];
            if (xyz[i + k] > ends[1][k]) ends[1][k] = xyz[i + k];
        }
    if (feosm_ranks_max(r->ranks, (double *)ends, 6, r->err)) return NULL;
    double size = 0;
    for (int k = 0; k < 3; k++)
        size = fmax(size, ends[0][k] + ends[1][k]);
    uint64_t *place = FEOSM_NEW(uint64_t, count, r->err);
    for (size_t i = 0; place && size > 0 && isfinite(size) && i < count; i++)
        for (int k = 0; k < 3; k++)
            place[i] |= spread_bits((uint64_t)((xyz[3 * i + k] + ends[0][k]) / size * 0x1FFFFF))
                        << k;
    return place;
}

static int compare_places(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return a < b ? -1 : a > b;
}

/* Returns the bin of each node that this rank has read. Each bin begins at a sampled node. */
static feosm_index *bin_nodes(const feosm_share_reader *r)
{
    const size_t count = (size_t)r->msh.slice.n_nodes;
    size_t n_bins = (size_t)(feosm_deal_bins(r->ranks) / feosm_ranks_count(r->ranks));
    if (n_bins > count) n_bins = count;
    uint64_t *place = place_nodes(r), *begins = FEOSM_NEW(uint64_t, n_bins, r->err);
    feosm_index *bin = FEOSM_NEW(feosm_index, count, r->err);
    for (size_t i = 0; place && begins && i < n_bins; i++)
        begins[i] = place[i * count / n_bins];
    if (!feosm_ranks_gather(r->ranks, &begins, &n_bins, sizeof *begins, r->err) && place && bin) {
        qsort(begins, n_bins, sizeof *begins, compare_places);
        for (size_t i = 0; i < count; i++) {
            size_t at = 0;
            for (size_t n = n_bins; n > 1; n -= n / 2)
                at += begins[at + n / 2] <= place[i] ? n / 2 : 0;
            bin[i] = (feosm_index)at;
        }
    }
    feosm_free(begins);
    feosm_free(place);
    return bin;
}

/* Returns the bins of some nodes, which their homes know. */
static feosm_index *ask_bins(const feosm_share_reader *r, const feosm_node_set *nodes)
{
    feosm_route route;
    feosm_index *own = bin_nodes(r), *bin = FEOSM_NEW(feosm_index, nodes->count, r->err);
    feosm_share_route_home(r, nodes, &route);
    feosm_index *asked = feosm_route_send(&route, nodes->members, sizeof *asked, r->err);
    for (size_t i = 0; own && asked && i < route.n_received; i++)
        asked[i] = own[asked[i] - r->msh.slice.first_node];
    feosm_route_answer(&route, asked, sizeof *asked, bin, r->err);
    feosm_route_release(&route);
    feosm_free(asked);
    feosm_free(own);
    return bin;
}

static feosm_status spread(const feosm_share_reader *r, feosm_dealing d, feosm_index *rank)
{
    const feosm_msh_elements *cells = r->cells;
    feosm_node_set nodes = {0};
    d.cells.start = FEOSM_NEW(feosm_index, cells->count + 1U, r->err);
    d.cells.nodes = feosm_duplicate(cells->nodes, cells->n_corners, sizeof(feosm_index), r->err);
    if (!r->err->status) {
        for (feosm_index i = 0; i < cells->count; i++)
            d.cells.start[i + 1] = d.cells.start[i] + feosm_shapes[cells->shape[i]].n_nodes;
        feosm_node_set_number_all(r->n_file_nodes, d.cells.nodes, cells->n_corners, &nodes, r->err);
    }
    feosm_index *bin = ask_bins(r, &nodes);
    if (!r->err->status) feosm_deal_spread(&d, bin, rank, r->err);
    feosm_free(bin);
    feosm_node_set_release(&nodes);
    feosm_free(d.cells.nodes);
    feosm_free(d.cells.start);
    return r->err->status;
}

/* Returns the rank of each cell. */
static feosm_index *deal(const feosm_share_reader *r)
{
    const feosm_index count = r->cells->count;
    feosm_index *rank = FEOSM_NEW(feosm_index, count, r->err);
    feosm_dealing d = {r->ranks,
                       {count, .label = FEOSM_NEW(feosm_index, count, r->err)},
                       r->n_kinds,
                       .end = count};
    if (!r->err->status) {
        for (feosm_index i = 0; i < count; i++)
            d.cells.label[i] = r->kind[r->cells->origin[i]];
        if (!feosm_deal_whole(&d, rank, r->err) && !r->err->status) spread(r, d, rank);
    }
    feosm_free(d.cells.label);
    return rank;
}

/* Returns the corners of the cells that come to this rank, and adds them to *count. */
static feosm_index *send_corners(const feosm_share_reader *r, const feosm_index *rank,
                                 feosm_index *count)
{
    const feosm_msh_elements *cells = r->cells;
    const int n_ranks = feosm_ranks_count(r->ranks);
    feosm_index *grouped = FEOSM_NEW(feosm_index, cells->n_corners, r->err), *arrived = NULL;
    int *sent = FEOSM_NEW(int, 2 * n_ranks, r->err);
    if (!sent || r->err->status) goto done;
    int *received = sent + n_ranks, *next = received;
    for (feosm_index i = 0; i < cells->count; i++)
        sent[rank[i]] += feosm_shapes[cells->shape[i]].n_nodes;
    for (int k = 1; k < n_ranks; k++)
        next[k] = next[k - 1] + sent[k - 1];
    for (feosm_index i = 0, corner = 0; i < cells->count; i++) {
        const int n = feosm_shapes[cells->shape[i]].n_nodes;
        feosm_index *to = grouped + next[rank[i]];
        next[rank[i]] += n;
        for (int a = 0; a < n; a++)
            to[a] = cells->nodes[corner++];
    }
    if (feosm_ranks_announce(r->ranks, sent, received, r->err)) goto done;
    for (int k = 0; k < n_ranks; k++)
        *count += received[k];
    arrived = FEOSM_NEW(feosm_index, *count, r->err);
    feosm_ranks_exchange(r->ranks, sizeof *arrived, grouped, sent, arrived, received, r->err);
done:
    feosm_free(sent);
    feosm_free(grouped);
    return arrived;
}

feosm_status feosm_share_migrate(feosm_share_reader *r)
{
    feosm_msh_elements *cells = r->cells, held = {0};
    feosm_route route;
    feosm_index *rank = deal(r);
    held.nodes = send_corners(r, rank, &held.n_corners);
    feosm_route_create(r->ranks, rank, (size_t)cells->count, &route, r->err);
    held.shape = feosm_route_send(&route, cells->shape, sizeof *held.shape, r->err);
    held.origin = feosm_route_send(&route, cells->origin, sizeof *held.origin, r->err);
    held.count = (feosm_index)route.n_received;
    feosm_route_release(&route);
    feosm_msh_elements_release(cells);
    *cells = held;
    return r->err->status;
}
