#include "voxel/multigrid/levels.h"

#include "base/machine.h"
#include "voxel/multigrid/elimination.h"
#include "voxel/multigrid/pairs.h"
#include "voxel/multigrid/relaxation.h"

#include <math.h>
#include <string.h>

/* Below this many nodes in all, messages cost more than each rank's doing the whole level. */
static const double GATHERED_NODES = 4000;
/* A level gets two steps only if its work then stays below this share of the level's above. */
static const double FALLING_WORK = 0.75;
/* Coarsening has stalled if it keeps more than this share of the nodes. */
static const double STALLED = 0.6;

enum { N_DOTS = 3 };

typedef struct level {
    feosm_coarse_graph graph;
    feosm_ranks *gathered; /* not NULL if the level above is spread over them, and this is whole */
    feosm_index first;     /* of the nodes that belong to this rank's part of the level above */
    bool two_steps;

    float *heat, *T;       /* what a solve is given, and what it finds */
    float *outflow, *more; /* of its first step; its second step */
    float *scratch;
    float *buffer; /* for messages */
    double *sums;  /* by chunk, or by node when gathering */

    feosm_elimination *elimination; /* on the last level; or else the following */
    feosm_relaxation smoother;
    feosm_grouping grouping;
    struct level *next;
} level;

struct feosm_levels {
    level top;
};

static feosm_status allocate_vectors(level *l, feosm_error *err)
{
    const feosm_coarse_graph *graph = &l->graph;
    size_t n = (size_t)graph->count, n_sums = N_DOTS * (n / FEOSM_CHUNK + 1);
    l->heat = FEOSM_NEW(float, n, err);
    l->T = FEOSM_NEW(float, feosm_coarse_graph_length(graph), err);
    l->outflow = FEOSM_NEW(float, n, err);
    l->scratch = FEOSM_NEW(float, n, err);
    l->more = FEOSM_NEW(float, feosm_coarse_graph_length(graph), err);
    l->buffer = FEOSM_NEW(float, graph->n_sent[0] + graph->n_sent[1], err);
    l->sums = FEOSM_NEW(double, n_sums + (l->gathered ? n : 0), err);
    return err->status;
}

/* How the levels have gone so far. */
typedef struct {
    double nodes;   /* of the level above, on all ranks */
    double allowed; /* nodes that a visit of this level may work on */
    float strong_enough;
} descent;

/* Decides how a level is solved. A stall across ranks ends when they share the level; one within
 * them, when weaker pairs are accepted. */
static feosm_status plan_level(level *l, descent *d, bool is_top, feosm_error *err)
{
    double nodes = l->graph.count;
    if (feosm_ranks_sum(l->graph.ranks, &nodes, 1, err)) return err->status;
    bool stalled = !is_top && nodes > STALLED * d->nodes;
    bool gathers =
        l->graph.ranks && (nodes < GATHERED_NODES || d->strong_enough < FEOSM_STRONG_ENOUGH / 2);
    if (stalled) d->strong_enough /= 2;
    d->nodes = nodes;
    d->allowed *= FALLING_WORK;
    l->two_steps = 2 * nodes <= d->allowed;
    if (l->two_steps) d->allowed /= 2;
    if (!gathers) return FEOSM_OK;
    l->gathered = l->graph.ranks;
    return feosm_coarse_graph_gather(&l->graph, &l->first, err);
}

static feosm_status build(level *l, feosm_extent extent, const feosm_options *options,
                          feosm_error *err)
{
    double voxels = feosm_extent_voxels(extent);
    descent d = {voxels, voxels, FEOSM_STRONG_ENOUGH};
    for (const level *top = l; !feosm_poll(options, err); l = l->next) {
        if (plan_level(l, &d, l == top, err)) break;
        if (d.nodes <= FEOSM_COARSEST_NODES) {
            l->elimination = FEOSM_NEW(feosm_elimination, 1, err);
            if (l->elimination) feosm_elimination_factor(l->elimination, &l->graph);
            return allocate_vectors(l, err);
        }
        l->next = FEOSM_NEW(level, 1, err);
        if (!l->next || feosm_pairs_coarsen(&l->graph, extent.dimension, d.strong_enough,
                                            &l->grouping, &l->next->graph, err))
            break;
        feosm_free(l->graph.place);
        l->graph.place = NULL;
        if (feosm_relaxation_init(&l->smoother, &l->graph, err) || allocate_vectors(l, err)) break;
    }
    return err->status;
}

feosm_status feosm_levels_create(feosm_coarse_graph *first, feosm_extent extent,
                                 const feosm_options *options, feosm_levels **out, feosm_error *err)
{
    feosm_levels *levels = FEOSM_NEW(feosm_levels, 1, err);
    *out = NULL;
    if (!levels) {
        feosm_coarse_graph_release(first);
        return err->status;
    }
    levels->top.graph = *first;
    *first = (feosm_coarse_graph){0};
    if (build(&levels->top, extent, options, err))
        feosm_levels_destroy(levels);
    else
        *out = levels;
    return err->status;
}

void feosm_levels_destroy(feosm_levels *levels)
{
    for (level *l = levels ? &levels->top : NULL, *next; l; l = next) {
        next = l->next;
        feosm_coarse_graph_release(&l->graph);
        feosm_relaxation_release(&l->smoother);
        feosm_grouping_release(&l->grouping);
        const void *owned[] = {l->heat,    l->T,      l->outflow, l->more,
                               l->scratch, l->buffer, l->sums,    l->elimination};
        for (size_t k = 0; k < sizeof owned / sizeof *owned; k++)
            feosm_free(owned[k]);
        if (l != &levels->top) feosm_free(l);
    }
    feosm_free(levels);
}

static float *clear_heat(level *l)
{
    memset(l->heat, 0, (size_t)l->graph.count * sizeof *l->heat);
    return l->heat + l->first;
}

static void restrict_residual(const level *l, const float *T, float *coarse)
{
    const feosm_grouping *grouping = &l->grouping;
    feosm_relaxation_outflows(&l->graph, T, l->scratch);
#pragma omp parallel for if (l->graph.count > FEOSM_PARALLEL_WORK)
    for (feosm_index c = 0; c < grouping->count; c++) {
        float sum = 0;
        for (feosm_index k = grouping->start[c]; k < grouping->start[c + 1]; k++) {
            feosm_index i = grouping->members[k];
            sum += l->heat[i] - l->scratch[i];
        }
        coarse[c] = sum;
    }
}

static void correct(const level *l, const float *coarse, float *T)
{
    const feosm_index *group = l->grouping.group;
#pragma omp parallel for if (l->graph.count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < l->graph.count; i++)
        if (group[i] != FEOSM_LEFT_OUT) T[i] += FEOSM_OVERCORRECTION * coarse[group[i]];
}

static const float *solve(level *l, feosm_error *err);

/* Leaves the ghosts of T up to date. */
static void precondition(level *l, float *T, feosm_error *err)
{
    const feosm_coarse_graph *graph = &l->graph;
    memset(T, 0, feosm_coarse_graph_length(graph) * sizeof *T);
    feosm_relaxation_sweep(&l->smoother, graph, true, l->heat, T);
    feosm_coarse_graph_refresh(graph, T, l->buffer, err);
    restrict_residual(l, T, clear_heat(l->next));
    correct(l, solve(l->next, err), T);
    feosm_coarse_graph_refresh(graph, T, l->buffer, err);
    feosm_relaxation_sweep(&l->smoother, graph, false, l->heat, T);
    feosm_coarse_graph_refresh(graph, T, l->buffer, err);
}

/* The products of a step with the heat, with its own outflow, and with that of the first step. The
 * first step leaves its outflow for the second. */
static void take_dots(level *l, const float *step, double dots[N_DOTS], feosm_error *err)
{
    const feosm_coarse_graph *graph = &l->graph;
    int n_chunks = l->smoother.n_chunks;
    float *outflow = step == l->T ? l->outflow : l->scratch;
    feosm_relaxation_outflows(graph, step, outflow);
#pragma omp parallel for if (graph->count > FEOSM_PARALLEL_WORK)
    for (int c = 0; c < n_chunks; c++) {
        double with_heat = 0, with_own = 0, with_first = 0;
        feosm_index end = c + 1 < n_chunks ? (c + 1) * FEOSM_CHUNK : graph->count;
#pragma omp simd reduction(+ : with_heat, with_own, with_first)
        for (feosm_index i = c * FEOSM_CHUNK; i < end; i++) {
            with_heat += (double)step[i] * l->heat[i];
            with_own += (double)step[i] * outflow[i];
            with_first += (double)step[i] * l->outflow[i];
        }
        const double sums[N_DOTS] = {with_heat, with_own, with_first};
        memcpy(l->sums + (size_t)N_DOTS * (size_t)c, sums, sizeof sums);
    }
    memset(dots, 0, N_DOTS * sizeof *dots);
    for (int k = 0; k < N_DOTS * n_chunks; k++)
        dots[k % N_DOTS] += l->sums[k];
    feosm_ranks_sum(graph->ranks, dots, N_DOTS, err);
}

/* y = a y + b x */
static void combine(feosm_index count, double a, float *y, double b, const float *x)
{
    const float keep = (float)a, add = (float)b;
#pragma omp parallel for simd if (parallel : count > 4 * FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < count; i++)
        y[i] = keep * y[i] + add * x[i];
}

static void iterate(level *l, feosm_error *err)
{
    /* What a second step adds to the first is lost in rounding below this share of its energy. */
    static const double PARALLEL = 1e-5;
    double one[N_DOTS], two[N_DOTS], along_first = 0, along_second = 0;
    precondition(l, l->T, err);
    take_dots(l, l->T, one, err);
    if (one[1] > 0) along_first = one[0] / one[1];
    if (l->two_steps && one[1] > 0) {
        combine(l->graph.count, 1, l->heat, -along_first, l->outflow);
        precondition(l, l->more, err);
        take_dots(l, l->more, two, err);
        double overlap = two[2] / one[1], energy = two[1] - overlap * two[2];
        if (energy > PARALLEL * fabs(two[1])) along_second = two[0] / energy;
        along_first -= overlap * along_second;
    }
    combine(l->graph.count, along_first, l->T, along_second, l->more);
}

static void gather_heat(level *l, feosm_error *err)
{
    for (feosm_index i = 0; i < l->graph.count; i++)
        l->sums[i] = l->heat[i];
    feosm_ranks_sum(l->gathered, l->sums, (size_t)l->graph.count, err);
    for (feosm_index i = 0; i < l->graph.count; i++)
        l->heat[i] = (float)l->sums[i];
}

static const float *solve(level *l, feosm_error *err)
{
    if (l->gathered) gather_heat(l, err);
    if (l->elimination)
        feosm_elimination_solve(l->elimination, l->heat, l->T);
    else
        iterate(l, err);
    return l->T + l->first;
}

float *feosm_levels_clear_heat(feosm_levels *levels)
{
    return clear_heat(&levels->top);
}

const float *feosm_levels_solve(feosm_levels *levels, feosm_error *err)
{
    return solve(&levels->top, err);
}
