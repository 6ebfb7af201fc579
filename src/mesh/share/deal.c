#include "mesh/share/deal.h"

#include "base/route.h"
#include "mesh/share/scotch.h"

#include <stdlib.h>

/* Whole kinds may give a rank this many times its share of the cells. Spreading them costs about as
 * much, in the sweeps that multigrid adds. */
static const double UNEVEN = 1.4;

enum {
    FEWEST_BINS = 8,   /* for each rank, in a graph that is worth partitioning */
    SAMPLED_CELLS = 48 /* of a bin, from which its edges are weighed */
};

/* Returns the count of cells of each kind on all ranks, and then their total. */
static double *count_kinds(const feosm_dealing *d, feosm_error *err)
{
    double *counts = FEOSM_NEW(double, d->n_kinds + 1U, err);
    if (!counts) return NULL;
    for (feosm_index cell = d->first, run = cell; cell < d->end; cell = run) {
        while (run < d->end && d->cells.label[run] == d->cells.label[cell])
            run++;
        counts[d->cells.label[cell]] += run - cell;
    }
    counts[d->n_kinds] = d->end - d->first;
    if (!feosm_ranks_sum(d->ranks, counts, d->n_kinds + 1U, err)) return counts;
    feosm_free(counts);
    return NULL;
}

static int compare_keys(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* The largest kind that is left goes to the rank with the fewest cells. */
bool feosm_deal_whole(const feosm_dealing *d, feosm_index *rank, feosm_error *err)
{
    const int n_ranks = feosm_ranks_count(d->ranks);
    double *counts = count_kinds(d, err), *load = FEOSM_NEW(double, n_ranks, err);
    uint64_t *by_size = FEOSM_NEW(uint64_t, d->n_kinds, err);
    feosm_index *home = FEOSM_NEW(feosm_index, d->n_kinds, err);
    bool fits = counts && !err->status;
    for (feosm_index kind = 0; fits && kind < d->n_kinds; kind++)
        by_size[kind] = (uint64_t)(FEOSM_INDEX_MAX - counts[kind]) << 32 | (uint64_t)kind;
    if (fits) qsort(by_size, (size_t)d->n_kinds, sizeof *by_size, compare_keys);
    for (feosm_index i = 0; fits && i < d->n_kinds; i++) {
        feosm_index kind = (feosm_index)(by_size[i] & UINT32_MAX), least = 0;
        for (int r = 1; r < n_ranks; r++)
            if (load[r] < load[least]) least = r;
        home[kind] = least;
        load[least] += counts[kind];
        fits = load[least] <= UNEVEN * counts[d->n_kinds] / n_ranks;
    }
    for (int r = 0; fits && r < n_ranks; r++)
        fits = load[r] > 0;
    for (feosm_index cell = 0; fits && cell < d->cells.count; cell++)
        rank[cell] = home[d->cells.label[cell]];
    feosm_free(home);
    feosm_free(by_size);
    feosm_free(load);
    feosm_free(counts);
    return fits;
}

/* One kind, or all the small ones together. A cell belongs to the lowest bin of its nodes. */
typedef struct {
    const feosm_dealing *d;
    const feosm_index *bin;    /* by node */
    const feosm_index *lowest; /* by cell */
    uint8_t *member;           /* by kind */
    double *weight;            /* by bin: its cells on all ranks */
    feosm_index *vertex;       /* by bin; -1 if it has none */
    feosm_index n_vertices;
    double n_cells;
} batch;

static feosm_status weigh_bins(batch *b, feosm_error *err)
{
    const feosm_dealing *d = b->d;
    const feosm_index n_bins = feosm_deal_bins(d->ranks);
    for (feosm_index bin = 0; bin < n_bins; bin++)
        b->weight[bin] = 0;
    for (feosm_index cell = d->first; cell < d->end; cell++)
        if (b->member[d->cells.label[cell]]) b->weight[b->lowest[cell]]++;
    feosm_ranks_sum(d->ranks, b->weight, (size_t)n_bins, err);
    b->n_cells = b->n_vertices = 0;
    for (feosm_index bin = 0; bin < n_bins; bin++) {
        b->vertex[bin] = b->weight[bin] > 0 ? b->n_vertices++ : -1;
        b->n_cells += b->weight[bin];
    }
    return err->status;
}

/* Rank r has the vertices from this one on. */
static feosm_index first_vertex(const batch *b, int r)
{
    const int n_ranks = feosm_ranks_count(b->d->ranks);
    return (feosm_index)(((int64_t)b->n_vertices * r + n_ranks - 1) / n_ranks);
}

/* Returns the edges of this rank's vertices, sorted, once for each sampled cell that makes them. */
static uint64_t *find_edges(const batch *b, size_t *count, feosm_error *err)
{
    const feosm_dealing *d = b->d;
    const feosm_index stride = 1 + (feosm_index)(b->n_cells / b->n_vertices / SAMPLED_CELLS);
    uint64_t *edges = NULL;
    size_t n = 0, capacity = 0;
    for (int64_t cell = d->first; cell < d->end; cell += stride) {
        if (!b->member[d->cells.label[cell]]) continue;
        const feosm_index own = b->vertex[b->lowest[cell]];
        feosm_index other = own;
        for (feosm_index c = d->cells.start[cell]; c < d->cells.start[cell + 1]; c++)
            if (b->vertex[b->bin[d->cells.nodes[c]]] > other)
                other = b->vertex[b->bin[d->cells.nodes[c]]];
        if (other == own) continue;
        if (feosm_reserve(&edges, &capacity, n + 2, sizeof *edges, err)) break;
        edges[n++] = (uint64_t)own << 32 | (uint64_t)other;
        edges[n++] = (uint64_t)other << 32 | (uint64_t)own;
    }
    feosm_route route;
    feosm_index *to = FEOSM_NEW(feosm_index, n, err);
    for (size_t i = 0; to && i < n; i++)
        to[i] = (feosm_index)((edges[i] >> 32) * feosm_ranks_count(d->ranks) / b->n_vertices);
    feosm_route_create(d->ranks, to, n, &route, err);
    uint64_t *arrived = feosm_route_send(&route, edges, sizeof *edges, err);
    *count = route.n_received;
    if (arrived) qsort(arrived, *count, sizeof *arrived, compare_keys);
    feosm_route_release(&route);
    feosm_free(edges);
    return arrived;
}

static feosm_status build_graph(const batch *b, feosm_spread_graph *graph, feosm_error *err)
{
    const int me = feosm_ranks_index(b->d->ranks);
    const feosm_index first = first_vertex(b, me), n = first_vertex(b, me + 1) - first;
    size_t count = 0;
    uint64_t *edges = find_edges(b, &count, err);
    *graph = (feosm_spread_graph){
        n, FEOSM_NEW(feosm_index, n, err), FEOSM_NEW(feosm_index, n + 1U, err),
        FEOSM_NEW(feosm_index, count, err), FEOSM_NEW(feosm_index, count, err)};
    for (feosm_index bin = 0; bin < feosm_deal_bins(b->d->ranks) && !err->status; bin++)
        if (b->vertex[bin] >= first && b->vertex[bin] < first + n)
            graph->weight[b->vertex[bin] - first] = (feosm_index)b->weight[bin];
    size_t i = 0;
    for (feosm_index v = 0, used = 0; edges && v < n && !err->status; graph->start[++v] = used)
        for (; i < count && (feosm_index)(edges[i] >> 32) == first + v; i++) {
            if (i == 0 || edges[i] != edges[i - 1])
                graph->neighbour[used++] = (feosm_index)(edges[i] & UINT32_MAX);
            graph->edge_weight[used - 1]++;
        }
    feosm_free(edges);
    return err->status;
}

/* Replaces each bin's vertex by its rank. */
static feosm_status partition(batch *b, feosm_error *err)
{
    feosm_spread_graph graph;
    build_graph(b, &graph, err);
    size_t count = (size_t)graph.n_vertices;
    feosm_index *rank = FEOSM_NEW(feosm_index, count, err);
    if (!feosm_scotch_partition(b->d->ranks, &graph, rank, err) &&
        !feosm_ranks_gather(b->d->ranks, &rank, &count, sizeof *rank, err))
        for (feosm_index bin = 0; bin < feosm_deal_bins(b->d->ranks); bin++)
            if (b->vertex[bin] >= 0) b->vertex[bin] = rank[b->vertex[bin]];
    feosm_free(rank);
    feosm_free(graph.weight);
    feosm_free(graph.start);
    feosm_free(graph.neighbour);
    feosm_free(graph.edge_weight);
    return err->status;
}

/* The same with a few bins to a rank: they follow their own order, in which near bins are near. */
static void cut_curve(batch *b)
{
    double passed = 0;
    for (feosm_index bin = 0; bin < feosm_deal_bins(b->d->ranks); passed += b->weight[bin++])
        if (b->vertex[bin] >= 0)
            b->vertex[bin] = (feosm_index)((passed + b->weight[bin] / 2) / b->n_cells *
                                           feosm_ranks_count(b->d->ranks));
}

static feosm_status spread_batch(batch *b, feosm_index *rank, feosm_error *err)
{
    const feosm_dealing *d = b->d;
    if (weigh_bins(b, err) || b->n_vertices == 0) return err->status;
    if (b->n_vertices < FEWEST_BINS * feosm_ranks_count(d->ranks))
        cut_curve(b);
    else if (partition(b, err))
        return err->status;
    for (feosm_index cell = 0; cell < d->cells.count; cell++)
        if (b->member[d->cells.label[cell]]) rank[cell] = b->vertex[b->lowest[cell]];
    return FEOSM_OK;
}

feosm_status feosm_deal_spread(const feosm_dealing *d, const feosm_index *bin, feosm_index *rank,
                               feosm_error *err)
{
    const feosm_index n_bins = feosm_deal_bins(d->ranks);
    double *counts = count_kinds(d, err);
    /* Each cell's rank takes the place of its lowest bin. */
    batch b = {d,
               bin,
               rank,
               FEOSM_NEW(uint8_t, d->n_kinds, err),
               FEOSM_NEW(double, n_bins, err),
               .vertex = FEOSM_NEW(feosm_index, n_bins, err)};
    if (!counts || err->status) goto done;
    for (feosm_index cell = 0; cell < d->cells.count; cell++) {
        feosm_index lowest = n_bins;
        for (feosm_index c = d->cells.start[cell]; c < d->cells.start[cell + 1]; c++)
            lowest = bin[d->cells.nodes[c]] < lowest ? bin[d->cells.nodes[c]] : lowest;
        rank[cell] = lowest;
    }
    double small = counts[d->n_kinds] * FEWEST_BINS * feosm_ranks_count(d->ranks) / n_bins;
    for (feosm_index kind = 0; kind < d->n_kinds && !err->status; kind++) {
        if (counts[kind] < small) continue;
        b.member[kind] = 1;
        spread_batch(&b, rank, err);
        b.member[kind] = 0;
    }
    for (feosm_index kind = 0; kind < d->n_kinds; kind++)
        b.member[kind] = counts[kind] < small;
    if (!err->status) spread_batch(&b, rank, err);
done:
    feosm_free(b.vertex);
    feosm_free(b.weight);
    feosm_free(b.member);
    feosm_free(counts);
    return err->status;
}

feosm_status feosm_mesh_deal(const feosm_mesh *mesh, feosm_index *kind, feosm_index n_kinds,
                             feosm_ranks *ranks, feosm_index *rank, feosm_error *err)
{
    const int64_t count = mesh->cells.count, me = feosm_ranks_index(ranks);
    feosm_dealing d = {ranks, mesh->cells, n_kinds,
                       (feosm_index)(count * me / feosm_ranks_count(ranks)),
                       (feosm_index)(count * (me + 1) / feosm_ranks_count(ranks))};
    d.cells.label = kind;
    if (feosm_deal_whole(&d, rank, err) || err->status) return err->status;
    feosm_index *bin = FEOSM_NEW(feosm_index, mesh->n_nodes, err);
    if (!bin) return err->status;
    /* The cells lie along the curve, and a node goes with the first that has it. */
    for (int64_t cell = count - 1, n_bins = feosm_deal_bins(ranks); cell >= 0; cell--)
        for (feosm_index c = d.cells.start[cell], own = (feosm_index)(cell * n_bins / count);
             c < d.cells.start[cell + 1]; c++)
            bin[d.cells.nodes[c]] = own;
    feosm_deal_spread(&d, bin, rank, err);
    feosm_free(bin);
    return err->status;
}
