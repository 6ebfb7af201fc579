#include "voxel/multigrid/relaxation.h"

#include "base/machine.h"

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

/* Even nodes and then odd ones, since a node would otherwise wait for the one just before it. */
static void sweep_chunk(const feosm_relaxation *smoother, const feosm_coarse_graph *graph,
                        int chunk, bool forward, const float *heat, float *T)
{
    feosm_index first = chunk * FEOSM_CHUNK, length = chunk_end(graph, chunk) - first;
    for (int half = 0; half < 2; half++) {
        int odd = forward ? half : 1 - half, count = (length + 1 - odd) / 2;
        for (int k = 0; k < count; k++) {
            feosm_index i = first + odd + 2 * (forward ? k : count - 1 - k);
            T[i] += smoother->inverse[i] * (heat[i] - feosm_coarse_graph_outflow(graph, T, i));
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
            sweep_chunk(smoother, graph, smoother->chunks[c], forward, heat, T);
    }
}
