#include "schwarz/coarse/branches.h"

#include "base/vector.h"
#include "fem/conduction.h"
#include "fem/element.h"
#include "schwarz/factor.h"

/* Sums conductances by pair. Each aggregate heads a chain of its branches to lower ones. */
typedef struct {
    const feosm_aggregates *aggregates;
    feosm_index *head, *next;
    feosm_branch *branches;
    size_t count, capacity, next_capacity;
} branch_list;

static void add(branch_list *list, feosm_branch branch, feosm_error *err)
{
    if (branch.a == branch.b) return;
    if (branch.a < branch.b)
        branch = (feosm_branch){branch.b, branch.a, {branch.rate[1], branch.rate[0]}};
    for (feosm_index k = list->head[branch.a]; k >= 0 && list->count; k = list->next[k])
        if (list->branches[k].b == branch.b) {
            list->branches[k].rate[0] += branch.rate[0];
            list->branches[k].rate[1] += branch.rate[1];
            return;
        }
    if (feosm_reserve(&list->branches, &list->capacity, list->count + 1, sizeof branch, err) ||
        feosm_reserve(&list->next, &list->next_capacity, list->count + 1, sizeof branch.a, err))
        return;
    list->next[list->count] = list->head[branch.a];
    list->head[branch.a] = (feosm_index)list->count;
    list->branches[list->count++] = branch;
}

/* Moving aggregates rigidly would put a whole difference across one edge. Within a material it
 * spreads over the distance between their centres instead, as in a finite-volume method. */
static double spreading(const feosm_aggregates *aggregates, const feosm_part *part, int region,
                        const feosm_index node[2], const feosm_index aggregate[2])
{
    const double *x[2], *end[2];
    for (int k = 0; k < 2; k++) {
        x[k] = end[k] = feosm_part_position(part, node[k]);
        if (aggregate[k] >= 0 && aggregates->region[aggregate[k]] == region)
            end[k] = aggregates->centre[aggregate[k]];
    }
    double edge[3], way[3];
    feosm_subtract(x[0], x[1], edge);
    feosm_subtract(end[0], end[1], way);
    double ratio = feosm_dot(edge, edge) / feosm_dot(way, way);
    return ratio < 1 ? sqrt(ratio) : 1;
}

static void add_block(branch_list *list, const feosm_subdomain *subdomain, const feosm_block *block,
                      feosm_physics *physics, feosm_error *err)
{
    const feosm_index *of_node = list->aggregates->of_node[subdomain->index];
    double kappa[FEOSM_BLOCK_CELLS];
    if (!subdomain->factor.kirchhoff)
        feosm_block_conductivity(block, physics, subdomain->patch->T, kappa);
    feosm_pairs room;
    feosm_pairs_begin(&room, block, NULL);
    for (feosm_index i = 0; i < block->count; i++) {
        const double *weight = feosm_block_weights(block, i, &room);
        for (int a = 1; a < block->n_nodes; a++)
            for (int b = 0; b < a; b++, weight++) {
                const feosm_index *nodes = block->nodes + i * block->n_nodes;
                feosm_index node[2] = {nodes[a], nodes[b]};
                feosm_index ends[2] = {of_node[node[0]], of_node[node[1]]};
                if (ends[0] == ends[1]) continue;
                double conductance =
                    (subdomain->factor.kirchhoff ? 1 : kappa[i]) * *weight *
                    spreading(list->aggregates, subdomain->patch->part, block->region, node, ends);
                add(list, feosm_conductor(ends[0], ends[1], conductance), err);
            }
    }
}

static void add_subdomain(branch_list *list, const feosm_subdomain *subdomain,
                          const feosm_decomposition *dd, feosm_error *err)
{
    const feosm_part *part = subdomain->patch->part;
    const feosm_index *of_node = list->aggregates->of_node[subdomain->index];
    for (int b = 0; list->aggregates->size && b < part->n_blocks && !err->status; b++)
        add_block(list, subdomain, &part->blocks[b], dd->op->physics, err);
    if (!feosm_factor_slopes(dd, subdomain)) return;
    for (feosm_index i = 0; i < part->n_free && !err->status; i++)
        if (subdomain->patch->work[i] > 0)
            add(list, feosm_conductor(of_node[i], -1, subdomain->patch->work[i]), err);
}

/* For each trace and side, 1 + the aggregate of its largest term there. */
static feosm_status find_ends(const feosm_aggregates *aggregates, const feosm_decomposition *dd,
                              double (*ends)[2], feosm_error *err)
{
    const feosm_interface *interface = &dd->interface;
    for (feosm_index i = 0; i < interface->n_traces; i++) {
        const feosm_index *of_node = aggregates->of_node[interface->traces[i].subdomain];
        double largest[2] = {0, 0};
        for (feosm_index k = interface->start[i];
             k < interface->start[i + 1] && feosm_interface_hosts(interface, i); k++) {
            const feosm_term *term = feosm_interface_term(interface, k);
            if (fabs(term->coefficient) <= largest[term->side]) continue;
            largest[term->side] = fabs(term->coefficient);
            ends[i][term->side] = 1 + of_node[interface->nodes[k]];
        }
    }
    return feosm_ranks_sum(dd->op->ranks, (double *)ends, 2 * (size_t)interface->n_traces, err);
}

/* Each trace's xi stands for the way from its face to its aggregate's centre. */
static void add_link(branch_list *list, const feosm_decomposition *dd, size_t link,
                     double (*ends)[2], feosm_error *err)
{
    const feosm_interface *interface = &dd->interface;
    const feosm_link_state *state = &interface->states[link];
    if (state->dormant) return;
    feosm_index end[2] = {-1, -1};
    double largest[2] = {0, 0}, scale[2] = {1, 1}, resistance = state->robin.Rc;
    for (feosm_index m = state->first; m < state->end; m++) {
        feosm_index i = interface->members[m];
        const feosm_trace *trace = &interface->traces[i];
        const feosm_properties *kirchhoff =
            feosm_subdomain_kirchhoff(dd, &dd->subdomains[trace->subdomain]);
        /* Whole bodies move rigidly. */
        resistance = list->aggregates->size ? resistance + trace->xi : 1 / trace->tau;
        for (int side = 0; side < 2; side++)
            if (fabs(trace->weight[side]) > largest[side]) {
                largest[side] = fabs(trace->weight[side]);
                end[side] = (feosm_index)ends[i][side] - 1;
                scale[side] =
                    kirchhoff ? 1 / feosm_properties_usable(kirchhoff, state->T[side]) : 1;
            }
    }
    double conductance = interface->links.links[link].area / resistance;
    add(list, (feosm_branch){end[0], end[1], {conductance * scale[0], conductance * scale[1]}},
        err);
}

feosm_status feosm_branches_list(const feosm_aggregates *aggregates, const feosm_decomposition *dd,
                                 feosm_branch **branches, size_t *count, feosm_error *err)
{
    const feosm_interface *interface = &dd->interface;
    branch_list list = {aggregates, .head = feosm_indices_create(aggregates->count, -1, err)};
    double(*ends)[2] = feosm_allocate(interface->n_traces, sizeof *ends, err);
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++)
        add_subdomain(&list, &dd->subdomains[s], dd, err);
    /* Obtuse cells have negative weights, which a small contact between aggregates may not offset.
     */
    for (size_t k = 0; k < list.count; k++)
        list.branches[k].rate[0] = list.branches[k].rate[1] = fabs(list.branches[k].rate[0]);
    if (!err->status && !find_ends(aggregates, dd, ends, err) &&
        feosm_ranks_index(dd->op->ranks) == 0)
        for (size_t l = 0; l < interface->links.count && !err->status; l++)
            add_link(&list, dd, l, ends, err);
    if (!err->status)
        feosm_ranks_gather(dd->op->ranks, &list.branches, &list.count, sizeof **branches, err);
    *branches = list.branches;
    *count = list.count;
    feosm_free(ends);
    feosm_free(list.next);
    feosm_free(list.head);
    return err->status;
}
