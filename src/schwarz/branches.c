#include "schwarz/branches.h"

#include "base/vector.h"
#include "fem/conduction.h"

#include <string.h>

/* Sums conductances by pair. Each aggregate heads a chain of its branches to lower ones. */
typedef struct {
    const feosm_aggregates *aggregates;
    feosm_index *head, *next;
    feosm_branch *branches;
    size_t count, capacity, next_capacity;
} branch_list;

static void add(branch_list *list, feosm_index a, feosm_index b, double conductance,
                feosm_error *err)
{
    if (a == b) return;
    feosm_branch branch = {a > b ? a : b, a > b ? b : a, conductance};
    for (feosm_index k = list->head[branch.a]; k >= 0 && list->count; k = list->next[k])
        if (list->branches[k].b == branch.b) {
            list->branches[k].conductance += conductance;
            return;
        }
    if (feosm_reserve(&list->branches, &list->capacity, list->count + 1, sizeof branch, err) ||
        feosm_reserve(&list->next, &list->next_capacity, list->count + 1, sizeof a, err))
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
    feosm_block_conductivity(block, physics, subdomain->T, kappa);
    const double *weight = block->weights;
    for (feosm_index i = 0; i < block->count; i++)
        for (int a = 1; a < block->n_nodes; a++)
            for (int b = 0; b < a; b++, weight++) {
                const feosm_index *nodes = block->nodes + i * block->n_nodes;
                feosm_index node[2] = {nodes[a], nodes[b]};
                feosm_index ends[2] = {of_node[node[0]], of_node[node[1]]};
                if (ends[0] == ends[1]) continue;
                add(list, ends[0], ends[1],
                    kappa[i] * *weight *
                        spreading(list->aggregates, subdomain->part, block->region, node, ends),
                    err);
            }
}

static void add_subdomain(branch_list *list, const feosm_subdomain *subdomain,
                          feosm_physics *physics, feosm_error *err)
{
    const feosm_part *part = subdomain->part;
    for (int b = 0; list->aggregates->size && b < part->n_blocks && !err->status; b++)
        add_block(list, subdomain, &part->blocks[b], physics, err);
    if (!feosm_loads_have_slope(part, physics)) return;
    memset(subdomain->work, 0, (size_t)part->n * sizeof *subdomain->work);
    feosm_loads_slope(part, physics, subdomain->T, subdomain->work);
    for (feosm_index i = 0; i < part->n_free && !err->status; i++)
        if (subdomain->work[i] > 0)
            add(list, list->aggregates->of_node[subdomain->index][i], -1, subdomain->work[i], err);
}

/* For each party and side, 1 + the aggregate of its largest term there. */
static feosm_status find_ends(const feosm_aggregates *aggregates, const feosm_setting *setting,
                              double (*ends)[2], feosm_error *err)
{
    const feosm_interface *interface = setting->interface;
    for (feosm_index i = 0; i < interface->n_parties; i++) {
        const feosm_index *of_node = aggregates->of_node[interface->parties[i].subdomain];
        double largest[2] = {0, 0};
        for (feosm_index k = interface->start[i];
             k < interface->start[i + 1] && feosm_interface_hosts(interface, i); k++) {
            double coefficient = feosm_interface_term(interface, k)->coefficient;
            if (fabs(coefficient) <= largest[coefficient < 0]) continue;
            largest[coefficient < 0] = fabs(coefficient);
            ends[i][coefficient < 0] = 1 + of_node[interface->nodes[k]];
        }
    }
    return feosm_ranks_sum(setting->ranks, (double *)ends, 2 * (size_t)interface->n_parties, err);
}

/* Each party's xi stands for the way from its face to its aggregate's centre. */
static void add_link(branch_list *list, const feosm_interface *interface, size_t link,
                     double (*ends)[2], feosm_error *err)
{
    const feosm_joint *joint = &interface->joints[link];
    if (joint->dormant) return;
    feosm_index end[2] = {-1, -1};
    double largest[2] = {0, 0}, resistance = joint->robin.Rc;
    for (feosm_index m = joint->first; m < joint->end; m++) {
        const feosm_party *party = &interface->parties[interface->members[m]];
        resistance += party->xi;
        for (int side = 0; side < 2; side++)
            if (party->weight[side] > largest[side]) {
                largest[side] = party->weight[side];
                end[side] = (feosm_index)ends[interface->members[m]][side] - 1;
            }
    }
    if (list->aggregates->size == 0 && joint->first < joint->end) /* bodies move rigidly */
        resistance = 1 / interface->parties[interface->members[joint->first]].tau;
    add(list, end[0], end[1], interface->links.links[link].area / resistance, err);
}

feosm_status feosm_branches_list(const feosm_aggregates *aggregates,
                                 const feosm_subdomain *subdomains, const feosm_setting *setting,
                                 feosm_branch **branches, size_t *count, feosm_error *err)
{
    const feosm_interface *interface = setting->interface;
    branch_list list = {aggregates, .head = feosm_indices_create(aggregates->count, -1, err)};
    double(*ends)[2] = feosm_allocate(interface->n_parties, sizeof *ends, err);
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++)
        add_subdomain(&list, &subdomains[s], setting->physics, err);
    /* Obtuse cells have negative weights, which a small contact between aggregates may not offset.
     */
    for (size_t k = 0; k < list.count; k++)
        list.branches[k].conductance = fabs(list.branches[k].conductance);
    if (!err->status && !find_ends(aggregates, setting, ends, err) &&
        feosm_ranks_index(setting->ranks) == 0)
        for (size_t l = 0; l < interface->links.count && !err->status; l++)
            add_link(&list, interface, l, ends, err);
    if (!err->status)
        feosm_ranks_gather(setting->ranks, &list.branches, &list.count, sizeof **branches, err);
    *branches = list.branches;
    *count = list.count;
    feosm_free(ends);
    feosm_free(list.next);
    feosm_free(list.head);
    return err->status;
}
