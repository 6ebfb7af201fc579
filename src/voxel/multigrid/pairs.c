/* A node's mass is the sum of the diagonals that its members have on the level being coarsened. A
 * pair's strength is g (1/m1 + 1/m2): the least that an error which differs between the two costs
 * in energy, as the smoother measures it. So a particle that is coupled weakly to its matrix stays
 * apart until it is a single node, whose diagonal is then small. */
#include "voxel/multigrid/pairs.h"

#include "base/machine.h"

/* The smoother alone deals with a node that has this share of its mass in its ground. */
static const float GROUNDED = 0.8F;
/* A node with at most this share of a neighbour's mass may join that neighbour's pair. */
static const float LIGHT = 0.25F;

enum { UNMATCHED = -2 };

void feosm_grouping_release(feosm_grouping *grouping)
{
    feosm_free(grouping->group);
    feosm_free(grouping->start);
    feosm_free(grouping->members);
    *grouping = (feosm_grouping){0};
}

static feosm_status list_members(feosm_grouping *grouping, feosm_index n_fine, feosm_index n_coarse,
                                 feosm_error *err)
{
    const feosm_index *group = grouping->group;
    grouping->count = n_coarse;
    feosm_index *start = grouping->start = FEOSM_NEW(feosm_index, (size_t)n_coarse + 2, err);
    grouping->members = FEOSM_NEW(feosm_index, n_fine, err);
    if (err->status) return err->status;
    for (feosm_index i = 0; i < n_fine; i++)
        if (group[i] >= 0) start[group[i] + 2]++;
    for (feosm_index c = 0; c < n_coarse; c++)
        start[c + 2] += start[c + 1];
    for (feosm_index i = 0; i < n_fine; i++)
        if (group[i] >= 0) grouping->members[start[group[i] + 1]++] = i;
    return FEOSM_OK;
}

typedef struct {
    const feosm_coarse_graph *graph;
    const float *mass;
    float strong_enough;
    feosm_index *leader; /* by node: one member of its group, the same for all */
} matching;

typedef enum { SAME_PLACE, ANY_FREE, ANY_HEAVY } candidates;

static inline feosm_index find_mate(const matching *m, feosm_index i, candidates among)
{
    const feosm_coarse_graph *graph = m->graph;
    feosm_index mate = UNMATCHED;
    float best = m->strong_enough;
    for (uint32_t e = graph->start[i]; e < graph->start[i + 1]; e++) {
        feosm_index j = graph->edges[e].to;
        if (j >= graph->count || (among == SAME_PLACE && (graph->place[i] ^ graph->place[j]) > 1))
            continue;
        if (among == ANY_HEAVY ? m->leader[j] < 0 || m->mass[i] > LIGHT * m->mass[j]
                               : m->leader[j] != UNMATCHED)
            continue;
        float strength = graph->edges[e].g / m->mass[i] + graph->edges[e].g / m->mass[j];
        if (strength <= best) continue;
        best = strength;
        mate = j;
    }
    return mate;
}

static inline void match_pairs(const matching *m, candidates among)
{
    for (feosm_index i = 0; i < m->graph->count; i++) {
        feosm_index mate = m->leader[i] == UNMATCHED ? find_mate(m, i, among) : UNMATCHED;
        if (mate != UNMATCHED) m->leader[i] = m->leader[mate] = i;
    }
}

/* Pairs of one place come first, so that a uniform region keeps its regular grid. */
static void match(const matching *m)
{
    const feosm_coarse_graph *graph = m->graph;
    for (feosm_index i = 0; i < graph->count; i++) {
        bool floats = graph->start[i] == graph->start[i + 1] && graph->ground[i] == 0;
        m->leader[i] =
            floats || graph->ground[i] >= GROUNDED * m->mass[i] ? FEOSM_LEFT_OUT : UNMATCHED;
    }
    match_pairs(m, SAME_PLACE);
    match_pairs(m, ANY_FREE);
    for (feosm_index i = 0; i < graph->count; i++) {
        if (m->leader[i] != UNMATCHED) continue;
        feosm_index host = find_mate(m, i, ANY_HEAVY);
        m->leader[i] = host == UNMATCHED ? i : m->leader[host];
    }
}

static feosm_index number_groups(const feosm_index *leader, feosm_index count, feosm_index *group)
{
    feosm_index n_groups = 0;
    for (feosm_index i = 0; i < count; i++)
        if (leader[i] == i) group[i] = n_groups++;
    for (feosm_index i = 0; i < count; i++)
        group[i] = leader[i] < 0 ? FEOSM_LEFT_OUT : group[leader[i]];
    return n_groups;
}

static feosm_status link_ranks(const feosm_coarse_graph *fine, feosm_index *group,
                               feosm_coarse_graph *coarse, feosm_error *err)
{
    if (!fine->ranks) return err->status;
    feosm_coarse_border border = {0};
    for (int side = 0; side < 2; side++) {
        feosm_index *sent = FEOSM_NEW(feosm_index, fine->n_sent[side], err);
        for (feosm_index k = 0; sent && k < fine->n_sent[side]; k++)
            sent[k] = group[fine->sent[side][k]];
        border.sent[side] = sent;
        border.n_sent[side] = (size_t)fine->n_sent[side];
        border.received[side] = group + fine->count + (side ? fine->n_ghosts[0] : 0);
        border.n_received[side] = (size_t)fine->n_ghosts[side];
    }
    if (!err->status) feosm_coarse_graph_link(coarse, &border, err);
    feosm_free(border.sent[0]);
    feosm_free(border.sent[1]);
    return err->status;
}

typedef struct {
    const feosm_coarse_graph *fine;
    const feosm_grouping *pairs;
} contraction;

static size_t most_edges(const void *context, feosm_index node)
{
    const contraction *c = context;
    size_t count = 0;
    for (feosm_index k = c->pairs->start[node]; k < c->pairs->start[node + 1]; k++)
        count += c->fine->start[c->pairs->members[k] + 1] - c->fine->start[c->pairs->members[k]];
    return count;
}

static void fill_row(const void *context, feosm_coarse_row *row)
{
    const contraction *c = context;
    const feosm_coarse_graph *fine = c->fine;
    for (feosm_index k = c->pairs->start[row->node]; k < c->pairs->start[row->node + 1]; k++) {
        feosm_index i = c->pairs->members[k];
        row->ground += fine->ground[i];
        for (uint32_t e = fine->start[i]; e < fine->start[i + 1]; e++)
            feosm_coarse_row_add(row, c->pairs->group[fine->edges[e].to], fine->edges[e].g);
    }
}

/* One round. Replaces *mass by that of the coarser nodes. */
static feosm_status pair_up(const feosm_coarse_graph *fine, float **mass, float strong_enough,
                            feosm_grouping *pairs, feosm_coarse_graph *coarse, feosm_error *err)
{
    *coarse = (feosm_coarse_graph){.ranks = fine->ranks, .sides = {fine->sides[0], fine->sides[1]}};
    matching m = {fine, *mass, strong_enough, FEOSM_NEW(feosm_index, fine->count, err)};
    pairs->group = FEOSM_NEW(feosm_index, feosm_coarse_graph_length(fine), err);
    if (!err->status) {
        match(&m);
        coarse->count = number_groups(m.leader, fine->count, pairs->group);
        list_members(pairs, fine->count, coarse->count, err);
    }
    feosm_free(m.leader);
    coarse->place = FEOSM_NEW(uint32_t, coarse->count, err);
    *mass = FEOSM_NEW(float, coarse->count, err);
    for (feosm_index c = 0; pairs->start && c < coarse->count && !err->status; c++) {
        float heaviest = 0;
        for (feosm_index k = pairs->start[c]; k < pairs->start[c + 1]; k++) {
            feosm_index i = pairs->members[k];
            (*mass)[c] += m.mass[i];
            if (m.mass[i] <= heaviest) continue;
            heaviest = m.mass[i];
            coarse->place[c] = fine->place[i] >> 1;
        }
    }
    feosm_free(m.mass);
    if (err->status || link_ranks(fine, pairs->group, coarse, err)) return err->status;
    const contraction c = {fine, pairs};
    return feosm_coarse_graph_connect(coarse, &(feosm_coarse_source){&c, most_edges, fill_row},
                                      err);
}

feosm_status feosm_pairs_coarsen(const feosm_coarse_graph *fine, int n_rounds, float strong_enough,
                                 feosm_grouping *grouping, feosm_coarse_graph *coarse,
                                 feosm_error *err)
{
    float *mass = FEOSM_NEW(float, fine->count, err);
    feosm_index *group = FEOSM_NEW(feosm_index, fine->count, err);
    *grouping = (feosm_grouping){.group = group};
    *coarse = (feosm_coarse_graph){0};
    for (feosm_index i = 0; i < fine->count && !err->status; i++) {
        group[i] = i;
        mass[i] = fine->ground[i];
        for (uint32_t e = fine->start[i]; e < fine->start[i + 1]; e++)
            mass[i] += fine->edges[e].g;
    }
    for (int round = 0; round < n_rounds && !err->status; round++) {
        feosm_coarse_graph before = *coarse;
        feosm_grouping pairs = {0};
        if (!pair_up(round ? &before : fine, &mass, strong_enough, &pairs, coarse, err))
            for (feosm_index i = 0; i < fine->count; i++)
                if (group[i] != FEOSM_LEFT_OUT) group[i] = pairs.group[group[i]];
        feosm_grouping_release(&pairs);
        feosm_coarse_graph_release(&before);
    }
    feosm_free(mass);
    return err->status ? err->status : list_members(grouping, fine->count, coarse->count, err);
}
