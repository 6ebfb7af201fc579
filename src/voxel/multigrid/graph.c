#include "voxel/multigrid/graph.h"

#include <string.h>

static void release_border(feosm_coarse_graph *graph)
{
    for (int side = 0; side < 2; side++) {
        feosm_free(graph->sent[side]);
        graph->sent[side] = NULL;
        graph->n_sent[side] = graph->n_ghosts[side] = 0;
        graph->sides[side] = -1;
    }
    graph->ranks = NULL;
}

void feosm_coarse_graph_release(feosm_coarse_graph *graph)
{
    feosm_free(graph->start);
    feosm_free(graph->edges);
    feosm_free(graph->ground);
    feosm_free(graph->place);
    release_border(graph);
    *graph = (feosm_coarse_graph){0};
}

/* Lists the distinct nodes of one side's items. Returns each item's position in that list. */
static feosm_index *list_sent(feosm_coarse_graph *graph, int side, const feosm_index *nodes,
                              size_t count, feosm_error *err)
{
    feosm_index *positions = feosm_indices_create(count, FEOSM_LEFT_OUT, err);
    feosm_index *listed = feosm_indices_create((size_t)graph->count, -1, err);
    graph->sent[side] = FEOSM_NEW(feosm_index, count, err);
    for (size_t k = 0; k < count && !err->status; k++) {
        if (nodes[k] == FEOSM_LEFT_OUT) continue;
        if (listed[nodes[k]] < 0) {
            listed[nodes[k]] = graph->n_sent[side];
            graph->sent[side][graph->n_sent[side]++] = nodes[k];
        }
        positions[k] = listed[nodes[k]];
    }
    feosm_free(listed);
    return positions;
}

feosm_status feosm_coarse_graph_link(feosm_coarse_graph *graph, const feosm_coarse_border *border,
                                     feosm_error *err)
{
    if (!graph->ranks) return err->status;
    const void *positions[2] = {0};
    size_t out[2] = {0}, in[2] = {0};
    for (int side = 0; side < 2; side++) {
        if (graph->sides[side] < 0) continue;
        positions[side] = list_sent(graph, side, border->sent[side], border->n_sent[side], err);
        out[side] = border->n_sent[side] * sizeof(feosm_index);
        in[side] = border->n_received[side] * sizeof(feosm_index);
    }
    feosm_ranks_swap(graph->ranks, graph->sides, positions, out,
                     (void *[]){border->received[0], border->received[1]}, in, err);
    for (int side = 0; side < 2; side++) {
        feosm_index first = (feosm_index)feosm_coarse_graph_length(graph),
                    *ghost = border->received[side];
        for (size_t k = 0; k < in[side] / sizeof(feosm_index) && !err->status; k++) {
            if (ghost[k] >= graph->n_ghosts[side]) graph->n_ghosts[side] = ghost[k] + 1;
            if (ghost[k] != FEOSM_LEFT_OUT) ghost[k] += first;
        }
        feosm_free(positions[side]);
    }
    return err->status;
}

feosm_status feosm_coarse_graph_refresh(const feosm_coarse_graph *graph, float *values,
                                        float *buffer, feosm_error *err)
{
    if (!graph->ranks) return err->status;
    float *const parts[2] = {buffer, buffer + graph->n_sent[0]}, *ghosts = values + graph->count;
    size_t out[2], in[2];
    for (int side = 0; side < 2; side++) {
        for (feosm_index k = 0; k < graph->n_sent[side]; k++)
            parts[side][k] = values[graph->sent[side][k]];
        out[side] = (size_t)graph->n_sent[side] * sizeof *values;
        in[side] = (size_t)graph->n_ghosts[side] * sizeof *values;
    }
    return feosm_ranks_swap(graph->ranks, graph->sides, (const void *[]){parts[0], parts[1]}, out,
                            (void *[]){ghosts, ghosts + graph->n_ghosts[0]}, in, err);
}

typedef struct {
    feosm_edge *edges;
    size_t count, capacity;
} edge_list;

/* Nodes whose edges one thread collects at a time. Their `start` counts within the batch. */
enum { BATCH = 8192 };

static void collect_batch(feosm_coarse_graph *graph, const feosm_coarse_source *source,
                          feosm_index first, feosm_index end, edge_list *list, feosm_error *err)
{
    list->count = 0;
    for (feosm_index node = first; node < end; node++) {
        size_t needed = list->count + source->most_edges(source->context, node) + 1;
        if (needed > list->capacity &&
            feosm_reserve(&list->edges, &list->capacity, needed, sizeof(feosm_edge), err))
            return;
        feosm_coarse_row row = {.node = node, .edges = list->edges + list->count};
        source->fill(source->context, &row);
        list->count += (size_t)row.count;
        graph->start[node + 1] = (uint32_t)list->count;
        graph->ground[node] = row.ground;
    }
}

static void append_batch(feosm_coarse_graph *graph, feosm_index first, feosm_index end,
                         const edge_list *batch, edge_list *all, feosm_error *err)
{
    size_t total = all->count + batch->count;
    if (total > UINT32_MAX)
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "the image is too large for one process; use more ranks under mpirun");
    if (feosm_reserve(&all->edges, &all->capacity, total, sizeof(feosm_edge), err)) return;
    if (batch->edges)
        memcpy(all->edges + all->count, batch->edges, batch->count * sizeof(feosm_edge));
    for (feosm_index node = first; node < end; node++)
        graph->start[node + 1] += (uint32_t)all->count;
    all->count = total;
}

feosm_status feosm_coarse_graph_connect(feosm_coarse_graph *graph,
                                        const feosm_coarse_source *source, feosm_error *err)
{
    enum { USUAL_EDGES = 7 }; /* six, and a few more at surfaces */
    edge_list all = {.capacity = USUAL_EDGES * (size_t)graph->count};
    all.edges = FEOSM_NEW(feosm_edge, all.capacity, err);
    graph->start = FEOSM_NEW(uint32_t, (size_t)graph->count + 1, err);
    graph->ground = FEOSM_NEW(float, graph->count, err);
    int n_batches = err->status ? 0 : graph->count / BATCH + 1;
#pragma omp parallel if (n_batches > 2)
    {
        edge_list batch = {0};
        feosm_error own;
        feosm_error_clear(&own);
#pragma omp for ordered schedule(static, 1)
        for (int b = 0; b < n_batches; b++) {
            feosm_index first = b * BATCH, end = b + 1 < n_batches ? first + BATCH : graph->count;
            if (!own.status) collect_batch(graph, source, first, end, &batch, &own);
#pragma omp ordered
            if (!own.status) append_batch(graph, first, end, &batch, &all, &own);
        }
        if (own.status) feosm_error_set(err, own.status, "%s", own.message);
        feosm_free(batch.edges);
    }
    graph->edges = all.edges;
    return err->status;
}

/* Gives the edges the numbers that their nodes have among those of all ranks. */
static feosm_status renumber(feosm_coarse_graph *graph, feosm_index *first, feosm_error *err)
{
    int rank = feosm_ranks_index(graph->ranks), n_ranks = feosm_ranks_count(graph->ranks);
    double *counts = FEOSM_NEW(double, n_ranks, err);
    feosm_index *numbers = FEOSM_NEW(feosm_index, feosm_coarse_graph_length(graph), err);
    if (err->status) goto done;
    counts[rank] = graph->count;
    if (feosm_ranks_sum(graph->ranks, counts, (size_t)n_ranks, err)) goto done;
    *first = 0;
    for (int r = 0; r < rank; r++)
        *first += (feosm_index)counts[r];
    for (feosm_index i = 0; i < graph->count; i++)
        numbers[i] = *first + i;
    size_t out[2], in[2];
    for (int side = 0; side < 2; side++) {
        for (feosm_index k = 0; k < graph->n_sent[side]; k++)
            graph->sent[side][k] += *first;
        out[side] = (size_t)graph->n_sent[side] * sizeof *numbers;
        in[side] = (size_t)graph->n_ghosts[side] * sizeof *numbers;
    }
    feosm_index *ghosts = numbers + graph->count;
    feosm_ranks_swap(graph->ranks, graph->sides, (const void *[]){graph->sent[0], graph->sent[1]},
                     out, (void *[]){ghosts, ghosts + graph->n_ghosts[0]}, in, err);
    for (uint32_t e = 0; e < graph->start[graph->count]; e++)
        graph->edges[e].to = numbers[graph->edges[e].to];
done:
    feosm_free(numbers);
    feosm_free(counts);
    return err->status;
}

feosm_status feosm_coarse_graph_gather(feosm_coarse_graph *graph, feosm_index *first,
                                       feosm_error *err)
{
    if (renumber(graph, first, err)) return err->status;
    size_t n = (size_t)graph->count, counts[4] = {n, n, n, graph->start[n]};
    for (size_t i = 0; i < n; i++) /* rows travel as their lengths */
        graph->start[i] = graph->start[i + 1] - graph->start[i];
    if (feosm_ranks_gather(graph->ranks, &graph->start, &counts[0], sizeof(uint32_t), err) ||
        feosm_ranks_gather(graph->ranks, &graph->ground, &counts[1], sizeof(float), err) ||
        feosm_ranks_gather(graph->ranks, &graph->place, &counts[2], sizeof(uint32_t), err) ||
        feosm_ranks_gather(graph->ranks, &graph->edges, &counts[3], sizeof(feosm_edge), err))
        return err->status;
    uint32_t *start = FEOSM_NEW(uint32_t, counts[0] + 1, err);
    if (!start) return err->status;
    for (size_t i = 0; i < counts[0]; i++)
        start[i + 1] = start[i] + graph->start[i];
    feosm_free(graph->start);
    graph->start = start;
    graph->count = (feosm_index)counts[0];
    release_border(graph);
    return FEOSM_OK;
}
