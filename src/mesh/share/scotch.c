#include "mesh/share/scotch.h"

#if FEOSM_HAS_MPI
#include <mpi.h>
#include <stdio.h>

#include <ptscotch.h>

_Static_assert(sizeof(SCOTCH_Num) == sizeof(feosm_index), "PT-Scotch must have 32-bit indices");

static const double IMBALANCE = 0.02;

/* Its own threads would call MPI side by side, and race for the answer. */
static bool partition_in(SCOTCH_Context *context, SCOTCH_Dgraph *graph, int n_parts,
                         feosm_index *part)
{
    SCOTCH_Dgraph bound;
    SCOTCH_Strat strategy;
    if (SCOTCH_contextOptionSetNum(context, SCOTCH_OPTIONNUMDETERMINISTIC, 1) ||
        SCOTCH_contextRandomClone(context) || SCOTCH_contextThreadSpawn(context, 1, NULL) ||
        SCOTCH_dgraphInit(&bound, MPI_COMM_WORLD))
        return false;
    SCOTCH_contextRandomSeed(context, 1);
    SCOTCH_stratInit(&strategy);
    bool done =
        !SCOTCH_contextBindDgraph(context, graph, &bound) &&
        !SCOTCH_stratDgraphMapBuild(&strategy, SCOTCH_STRATDEFAULT, n_parts, n_parts, IMBALANCE) &&
        !SCOTCH_dgraphPart(&bound, n_parts, &strategy, part);
    SCOTCH_stratExit(&strategy);
    SCOTCH_dgraphExit(&bound);
    return done;
}

feosm_status feosm_scotch_partition(feosm_ranks *ranks, const feosm_spread_graph *graph,
                                    feosm_index *rank, feosm_error *err)
{
    if (feosm_ranks_agree(ranks, err)) return err->status;
    const feosm_index n = graph->n_vertices, n_edges = graph->start[n];
    SCOTCH_Dgraph spread;
    SCOTCH_Context context;
    bool done = false;
    if (!SCOTCH_dgraphInit(&spread, MPI_COMM_WORLD)) {
        if (!SCOTCH_dgraphBuild(&spread, 0, n, n, graph->start, NULL, graph->weight, NULL, n_edges,
                                n_edges, graph->neighbour, NULL, graph->edge_weight) &&
            !SCOTCH_contextInit(&context)) {
            done = partition_in(&context, &spread, feosm_ranks_count(ranks), rank);
            SCOTCH_contextExit(&context);
        }
        SCOTCH_dgraphExit(&spread);
    }
    if (done) return FEOSM_OK;
    return FEOSM_SYSTEM_FAILURE(err, "PT-Scotch failed; use more memory or fewer ranks");
}

#else

feosm_status feosm_scotch_partition(feosm_ranks *ranks, const feosm_spread_graph *graph,
                                    feosm_index *rank, feosm_error *err)
{
    for (feosm_index v = 0; v < graph->n_vertices; v++)
        rank[v] = feosm_ranks_index(ranks);
    return err->status;
}

#endif
