#include "voxel/multigrid/relaxation.h"

#include "base/machine.h"

enum { PREFETCH = 4096, RUN = 32 }; /* in bytes; in nodes */

static feosm_index chunk_end(const feosm_coarse_graph *graph, int chunk)
{
    return graph->count - chunk * FEOSM_CHUNK < FEOSM_CHUNK ? graph->count
                                                            : (chunk + 1) * FEOSM_CHUNK;
}

/* Ranks sweep at the same time, so an edge between two counts half as much again. Otherwise the two
 * could swap their errors for ever. */
static void invert_diagonal(feosm_relaxation *smoother, const feosm_coarse_graph *graph)
{
#pragma omp parallel for if (graph->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < graph->count; i++) {
        float diagonal = graph->ground[i];
        for (uint32_t e = graph->start[i]; e < graph->start[i + 1]; e++)
            diagonal += graph->edges[e].g * (graph->edges[e].to < graph->count ? 1 : 1.5F);
        smoother->inverse[i] = diagonal > 0 ? 1 / diagonal : 0;
    }
}

/* Each chunk gets the first colour that no earlier neighbour has. `barred` is workspace. */
static int colour_chunks(const feosm_coarse_graph *graph, int n_chunks, int *colour, int *barred)
{
    int n_colours = 0;
    for (int c = 0; c < n_chunks; c++) {
        feosm_index first = c * FEOSM_CHUNK;
        for (uint32_t e = graph->start[first]; e < graph->start[chunk_end(graph, c)]; e++)
            if (graph->edges[e].to < first) barred[colour[graph->edges[e].to / FEOSM_CHUNK]] = c;
        while (barred[colour[c]] == c)
            colour[c]++;
        if (colour[c] == n_colours) n_colours++;
    }
    return n_colours;
}

feosm_status feosm_relaxation_init(feosm_relaxation *smoother, const feosm_coarse_graph *graph,
                                   feosm_error *err)
{
    int n = graph->count / FEOSM_CHUNK + 1;
    *smoother = (feosm_relaxation){.inverse = FEOSM_NEW(float, graph->count, err), .n_chunks = n};
    smoother->chunks = FEOSM_NEW(int, n, err);
    smoother->colour_start = FEOSM_NEW(int, n + 1, err);
    int *colour = FEOSM_NEW(int, n, err), *barred = feosm_indices_create((size_t)n, -1, err);
    if (!err->status) {
        invert_diagonal(smoother, graph);
        smoother->n_colours = colour_chunks(graph, n, colour, barred);
    }
    for (int k = 0, listed = 0; k < smoother->n_colours; k++) {
        for (int c = 0; c < n; c++)
            if (colour[c] == k) smoother->chunks[listed++] = c;
        smoother->colour_start[k + 1] = listed;
    }
    feosm_free(colour);
    feosm_free(barred);
    return err->status;
}

void feosm_relaxation_release(feosm_relaxation *smoother)
{
    feosm_free(smoother->inverse);
    feosm_free(smoother->chunks);
    feosm_free(smoother->colour_start);
}

/* A copy that the compiler can keep in registers. */
typedef struct {
    const uint32_t *start;
    const feosm_edge *edges;
    const float *ground;
} rows;

/* Summed from differences, as in voxel/stencil.h. `ahead` is where the edges will be read soon: the
 * processor does not foresee that by itself in rows of uneven length. */
static inline float outflow(rows graph, const float *T, feosm_index i, ptrdiff_t ahead)
{
    const feosm_edge *e = graph.edges + graph.start[i], *end = graph.edges + graph.start[i + 1];
    __builtin_prefetch(
        (const void *)((uintptr_t)e + (uintptr_t)ahead)); // NOLINT(performance-no-int-to-ptr)
    float own = T[i], sum = graph.ground[i] * own;
#define FLOW(k) (e[k].g * (own - T[e[k].to]))
    if (end - e >= 6) { /* as most nodes have in 3D */
        sum += (FLOW(0) + FLOW(1)) + (FLOW(2) + FLOW(3)) + (FLOW(4) + FLOW(5));
        e += 6;
    }
    for (; e < end; e++)
        sum += FLOW(0);
#undef FLOW
    return sum;
}

void feosm_relaxation_outflows(const feosm_coarse_graph *graph, const float *T, float *outflows)
{
    const rows all = {graph->start, graph->edges, graph->ground};
#pragma omp parallel for if (graph->count > FEOSM_PARALLEL_WORK / 4)
    for (feosm_index i = 0; i < graph->count; i++)
        outflows[i] = outflow(all, T, i, PREFETCH);
}

/* Runs of even nodes and of odd ones take turns, since a node would otherwise wait for the one just
 * before it. */
static inline void sweep_chunk(const feosm_relaxation *smoother, const feosm_coarse_graph *graph,
                               int chunk, bool forward, const float *heat, float *T)
{
    const rows all = {graph->start, graph->edges, graph->ground};
    const float *inverse = smoother->inverse;
    const feosm_index first = chunk * FEOSM_CHUNK, end = chunk_end(graph, chunk);
    const int n_runs = 2 * ((end - first + 2 * RUN - 1) / (2 * RUN));
    for (int n = 0; n < n_runs; n++) {
        int run = forward ? n : n_runs - 1 - n;
        feosm_index low = first + run / 2 * 2 * RUN + run % 2, count = (end - low + 1) / 2;
        count = count < RUN ? count : RUN;
        for (feosm_index k = 0; k < count; k++) {
            feosm_index i = low + 2 * (forward ? k : count - 1 - k);
            T[i] += inverse[i] * (heat[i] - outflow(all, T, i, forward ? PREFETCH : -PREFETCH));
        }
    }
}

void feosm_relaxation_sweep(const feosm_relaxation *smoother, const feosm_coarse_graph *graph,
                            bool forward, const float *heat, float *T)
{
#pragma omp parallel if (graph->count > FEOSM_PARALLEL_WORK)
    for (int k = 0; k < smoother->n_colours; k++) {
        const int *start = smoother->colour_start + (forward ? k : smoother->n_colours - 1 - k);
#pragma omp for
        for (int c = start[0]; c < start[1]; c++)
            if (forward)
                sweep_chunk(smoother, graph, smoother->chunks[c], true, heat, T);
            else
                sweep_chunk(smoother, graph, smoother->chunks[c], false, heat, T);
    }
}
