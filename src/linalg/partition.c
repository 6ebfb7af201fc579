#include "linalg/partition.h"

#include "base/isolation.h"
#include "base/room.h"

#include <metis.h>

_Static_assert(sizeof(idx_t) == sizeof(feosm_index), "METIS must be built with 32-bit indices");

enum {
    FEWEST_ROWS = 8,     /* in a part; with fewer METIS runs out of vertices, and prints */
    FEWEST_RUNS = 500,   /* in a part, once rows are merged into runs */
    MOST_EDGES = 800000, /* rows are merged to give METIS about this many */
    SMOOTHING_PASSES = 4
};

/* METIS's form of a graph: no diagonal. A vertex stands for a run of consecutive rows. */
typedef struct {
    idx_t n;
    idx_t *start, *neighbour;
    idx_t *weight; /* the number of entries behind each edge */
} metis_graph;

static void release_graph(metis_graph *graph)
{
    feosm_free(graph->start);
    feosm_free(graph->neighbour);
    feosm_free(graph->weight);
}

/* Fills `start`, and the edges too if they are allocated. slot[v] is where v was last listed. */
static void list_edges(const feosm_matrix *pattern, feosm_index run, idx_t *slot,
                       metis_graph *graph)
{
    idx_t count = 0;
    for (idx_t v = 0; v < graph->n; v++)
        slot[v] = -1;
    for (idx_t v = 0; v < graph->n; v++) {
        feosm_index end = v + 1 < graph->n ? (v + 1) * run : pattern->n;
        for (feosm_index k = pattern->start[v * run]; k < pattern->start[end]; k++) {
            idx_t other = pattern->column[k] / run;
            if (other == v) continue;
            if (slot[other] < graph->start[v]) slot[other] = count++;
            if (!graph->neighbour || !graph->weight) continue;
            graph->neighbour[slot[other]] = other;
            graph->weight[slot[other]]++;
        }
        graph->start[v + 1] = count;
    }
}

static feosm_status build_graph(const feosm_matrix *pattern, feosm_index run, metis_graph *graph,
                                feosm_error *err)
{
    *graph = (metis_graph){.n = (pattern->n - 1) / run + 1};
    idx_t *slot = FEOSM_NEW(idx_t, graph->n, err);
    graph->start = FEOSM_NEW(idx_t, (size_t)graph->n + 1, err);
    if (!slot || !graph->start) goto done;
    list_edges(pattern, run, slot, graph);
    size_t n_edges = (size_t)graph->start[graph->n];
    graph->neighbour = FEOSM_NEW(idx_t, n_edges, err);
    graph->weight = FEOSM_NEW(idx_t, n_edges, err);
    if (err->status) goto done;
    list_edges(pattern, run, slot, graph);
    /* The bound on METIS's memory that CHOLMOD's authors measured. */
    feosm_room_check((10 * n_edges + 50 * (size_t)graph->n + 4096) * sizeof(idx_t), "METIS", err);
done:
    feosm_free(slot);
    return err->status;
}

/* An order if `inverse` is set, else a partition. */
typedef struct {
    metis_graph *graph;
    idx_t n_parts;
    idx_t *answer, *inverse;
    int result;
} metis_call;

static void call_metis(void *context)
{
    metis_call *call = context;
    metis_graph *g = call->graph;
    idx_t n_constraints = 1, cut = 0;
    if (call->inverse)
        call->result =
            METIS_NodeND(&g->n, g->start, g->neighbour, NULL, NULL, call->answer, call->inverse);
    else
        call->result = METIS_PartGraphRecursive(&g->n, &n_constraints, g->start, g->neighbour, NULL,
                                                NULL, g->weight, &call->n_parts, NULL, NULL, NULL,
                                                &cut, call->answer);
}

/* METIS takes over SIGTERM and SIGABRT, and seeds the C library's one random sequence. */
static feosm_status run_metis(metis_call call, feosm_error *err)
{
    if (feosm_isolation_run(call_metis, &call, err) || call.result == METIS_OK) return err->status;
    return FEOSM_SYSTEM_FAILURE(err, "%s; use a coarser mesh or more memory",
                                call.result == METIS_ERROR_MEMORY ? "out of memory in METIS"
                                                                  : "METIS failed");
}

/* Runs leave a ragged cut. Each row goes over to a part that holds more of its neighbours than its
 * own does. votes[n_parts] starts and ends as zeros. */
static void smooth_cut(const feosm_matrix *pattern, feosm_index *votes, feosm_index *part)
{
    for (feosm_index i = 0; i < pattern->n; i++) {
        feosm_index best = part[i];
        votes[best]--; /* the diagonal */
        for (feosm_index k = pattern->start[i]; k < pattern->start[i + 1]; k++)
            votes[part[pattern->column[k]]]++;
        for (feosm_index k = pattern->start[i]; k < pattern->start[i + 1]; k++)
            if (votes[part[pattern->column[k]]] > votes[best]) best = part[pattern->column[k]];
        for (feosm_index k = pattern->start[i]; k < pattern->start[i + 1]; k++)
            votes[part[pattern->column[k]]] = 0;
        part[i] = best;
    }
}

/* Consecutive rows are neighbours in space. Merging them spares most of METIS's memory. */
static feosm_index run_length(const feosm_matrix *pattern, int n_parts)
{
    feosm_index wanted = pattern->start[pattern->n] / MOST_EDGES + 1;
    feosm_index allowed = pattern->n / n_parts / FEWEST_RUNS + 1;
    return wanted < allowed ? wanted : allowed;
}

feosm_status feosm_graph_partition(const feosm_matrix *pattern, int n_parts, feosm_index *part,
                                   feosm_error *err)
{
    const feosm_index n = pattern->n;
    if (n_parts == 1 || n / n_parts < FEWEST_ROWS) {
        for (feosm_index i = 0; i < n; i++)
            part[i] = (feosm_index)((int64_t)i * n_parts / n);
        return FEOSM_OK;
    }
    const feosm_index run = run_length(pattern, n_parts);
    feosm_index *votes = FEOSM_NEW(feosm_index, n_parts, err);
    metis_graph graph = {0};
    if (!votes || build_graph(pattern, run, &graph, err)) goto done;
    if (run_metis((metis_call){.graph = &graph, .n_parts = n_parts, .answer = part}, err) ||
        run == 1)
        goto done;
    for (feosm_index i = n - 1; i >= 0; i--)
        part[i] = part[i / run];
    for (int pass = 0; pass < SMOOTHING_PASSES; pass++)
        smooth_cut(pattern, votes, part);
done:
    release_graph(&graph);
    feosm_free(votes);
    return err->status;
}

feosm_status feosm_graph_order(const feosm_matrix *pattern, feosm_index *order, feosm_error *err)
{
    if (pattern->n == 0) return FEOSM_OK;
    idx_t *inverse = FEOSM_NEW(idx_t, pattern->n, err);
    metis_graph graph = {0};
    /* One graph at a time, so that the room that was found for it is still there. */
#pragma omp critical(feosm_metis)
    if (inverse && !build_graph(pattern, 1, &graph, err))
        run_metis((metis_call){.graph = &graph, .answer = order, .inverse = inverse}, err);
    release_graph(&graph);
    feosm_free(inverse);
    return err->status;
}
