#include "schwarz/coarse/aggregates.h"

#include "base/sets.h"
#include "model/unknowns.h"

/* By dimension: the least size, and the count past which they grow so that the network stays cheap.
 */
static const int LEAST_SIZE[4] = {0, 0, 5, 16}, MOST_COUNT[4] = {0, 0, 15000, 3000};

/* What is summed over an aggregate's nodes. */
enum { SUM_NODES = 3, SUM_BODY, SUM_REGION, SUMS };

static feosm_status group_bodies(const feosm_decomposition *dd, feosm_aggregates *aggregates,
                                 feosm_error *err)
{
    const feosm_model *model = dd->op->physics->model;
    feosm_index *of_body = feosm_indices_create(model->n_bodies, -1, err);
    aggregates->body = FEOSM_NEW(feosm_index, model->n_bodies, err);
    for (feosm_index body = 0; body < model->n_bodies && !err->status; body++)
        if (dd->floating[body]) {
            aggregates->body[aggregates->count] = body;
            of_body[body] = aggregates->count++;
        }
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++)
        for (feosm_index i = 0; i < dd->subdomains[s].patch->part->n_free; i++)
            aggregates->of_node[s][i] = of_body[model->body[dd->subdomains[s].patch->part->dof[i]]];
    feosm_free(of_body);
    return err->status;
}

/* Notes in `work` the best conductor at each node: it decides how the node moves. */
static void find_regions(const feosm_subdomain *subdomain, const feosm_physics *physics)
{
    const feosm_part *part = subdomain->patch->part;
    double *region = subdomain->patch->work;
    for (feosm_index i = 0; i < part->n; i++)
        region[i] = -1;
    for (const feosm_nodal_weights *nodal = part->regions; nodal < part->regions + part->n_regions;
         nodal++)
        for (feosm_index i = 0; i < nodal->count; i++) {
            double *best = &region[nodal->nodes[i]];
            if (*best < 0 ||
                physics->properties[nodal->owner].typical > physics->properties[(int)*best].typical)
                *best = nodal->owner;
        }
}

/* Nodes are numbered along a space-filling curve, so a run of them is compact. Each run is split
 * into its connected pieces of one material. Returns their count. */
static feosm_index group_nodes(const feosm_subdomain *subdomain, int size, feosm_index *of_node)
{
    const feosm_part *part = subdomain->patch->part;
    const double *region = subdomain->patch->work;
    for (feosm_index i = 0; i < part->n_free; i++)
        of_node[i] = i;
    for (const feosm_block *block = part->blocks; block < part->blocks + part->n_blocks; block++)
        for (feosm_index i = 0; i < block->count; i++) {
            const feosm_index *nodes = block->nodes + i * block->n_nodes;
            for (int a = 1; a < block->n_nodes; a++)
                for (int b = 0; b < a && nodes[a] < part->n_free; b++)
                    if (nodes[b] < part->n_free && region[nodes[a]] == block->region &&
                        region[nodes[b]] == block->region && nodes[a] / size == nodes[b] / size)
                        feosm_sets_join(of_node, nodes[a], nodes[b]);
        }
    return feosm_sets_number(of_node, part->n_free);
}

/* Numbers the aggregates of all ranks together. A shared node joins its owner's aggregate. */
static feosm_status number_across_ranks(const feosm_decomposition *dd, feosm_aggregates *aggregates,
                                        feosm_error *err)
{
    feosm_ranks *ranks = dd->op->ranks;
    int n_ranks = feosm_ranks_count(ranks), here = feosm_ranks_index(ranks);
    double *counts = FEOSM_NEW(double, n_ranks, err), offset = 0;
    if (!counts) return err->status;
    counts[here] = aggregates->count;
    feosm_ranks_sum(ranks, counts, (size_t)n_ranks, err);
    aggregates->count = 0;
    for (int r = 0; r < n_ranks; r++) {
        if (r == here) offset = aggregates->count;
        aggregates->count += (feosm_index)counts[r];
    }
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++) {
        double *number = dd->subdomains[s].patch->work;
        for (feosm_index i = 0; i < dd->subdomains[s].patch->part->n_free; i++)
            number[i] = offset + aggregates->of_node[s][i];
        feosm_sharing_copy(dd->subdomains[s].sharing, number, err);
        for (feosm_index i = 0; i < dd->subdomains[s].patch->part->n_free; i++)
            aggregates->of_node[s][i] = (feosm_index)number[i];
    }
    feosm_free(counts);
    return err->status;
}

static feosm_status describe(const feosm_decomposition *dd, feosm_aggregates *aggregates,
                             feosm_error *err)
{
    feosm_index count = aggregates->count;
    double(*sums)[SUMS] = feosm_allocate(count, sizeof *sums, err);
    aggregates->body = FEOSM_NEW(feosm_index, count, err);
    aggregates->region = FEOSM_NEW(feosm_index, count, err);
    aggregates->centre = feosm_allocate(count, sizeof *aggregates->centre, err);
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++) {
        const feosm_part *part = dd->subdomains[s].patch->part;
        find_regions(&dd->subdomains[s], dd->op->physics);
        for (feosm_index i = 0; i < part->n_free; i++) {
            double *sum = sums[aggregates->of_node[s][i]];
            for (int k = 0; k < 3; k++)
                sum[k] += feosm_part_position(part, i)[k];
            sum[SUM_NODES]++;
            sum[SUM_BODY] += part->model->body[part->dof[i]];
            sum[SUM_REGION] += dd->subdomains[s].patch->work[i];
        }
    }
    if (!err->status) feosm_ranks_sum(dd->op->ranks, (double *)sums, SUMS * (size_t)count, err);
    for (feosm_index a = 0; a < count && !err->status; a++) {
        double n = fmax(sums[a][SUM_NODES], 1);
        for (int k = 0; k < 3; k++)
            aggregates->centre[a][k] = sums[a][k] / n;
        aggregates->body[a] = (feosm_index)lround(sums[a][SUM_BODY] / n);
        aggregates->region[a] = (feosm_index)lround(sums[a][SUM_REGION] / n);
    }
    feosm_free(sums);
    return err->status;
}

feosm_status feosm_aggregates_create(const feosm_decomposition *dd, bool fine,
                                     feosm_aggregates *aggregates, feosm_error *err)
{
    int n_subdomains = dd->layout.count;
    aggregates->of_node = FEOSM_NEW(feosm_index *, n_subdomains, err);
    if (!aggregates->of_node) return err->status;
    aggregates->n_subdomains = n_subdomains;
    for (int s = 0; s < n_subdomains && !err->status; s++)
        aggregates->of_node[s] = feosm_indices_create(dd->subdomains[s].patch->part->n, -1, err);
    if (err->status) return err->status;
    if (!fine) return group_bodies(dd, aggregates, err);

    const feosm_model *model = dd->op->physics->model;
    int dimension = model->mesh->dimension;
    aggregates->size = feosm_unknowns_count(model) / MOST_COUNT[dimension];
    if (aggregates->size < LEAST_SIZE[dimension]) aggregates->size = LEAST_SIZE[dimension];
    for (int s = 0; s < n_subdomains; s++) {
        find_regions(&dd->subdomains[s], dd->op->physics);
        feosm_index count =
            group_nodes(&dd->subdomains[s], aggregates->size, aggregates->of_node[s]);
        for (feosm_index i = 0; i < dd->subdomains[s].patch->part->n_free; i++)
            aggregates->of_node[s][i] += aggregates->count;
        aggregates->count += count;
    }
    if (dd->op->ranks && number_across_ranks(dd, aggregates, err)) return err->status;
    return describe(dd, aggregates, err);
}

void feosm_aggregates_release(feosm_aggregates *aggregates)
{
    for (int s = 0; s < aggregates->n_subdomains; s++)
        feosm_free(aggregates->of_node[s]);
    feosm_free(aggregates->of_node);
    feosm_free(aggregates->body);
    feosm_free(aggregates->region);
    feosm_free(aggregates->centre);
    *aggregates = (feosm_aggregates){0};
}
