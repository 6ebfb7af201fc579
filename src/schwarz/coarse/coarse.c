#include "schwarz/coarse/coarse.h"

#include "schwarz/coarse/branches.h"

#include <string.h>

feosm_status feosm_coarse_create(const feosm_decomposition *dd, bool fine, feosm_coarse *coarse,
                                 feosm_error *err)
{
    if (feosm_aggregates_create(dd, fine, &coarse->aggregates, err)) return err->status;
    size_t count = (size_t)coarse->aggregates.count;
    coarse->share = FEOSM_NEW(double, count, err);
    coarse->heat = FEOSM_NEW(double, count + dd->op->physics->model->n_bodies, err);
    return err->status;
}

void feosm_coarse_expire(feosm_coarse *coarse)
{
    feosm_network_destroy(coarse->network);
    coarse->network = NULL;
}

void feosm_coarse_release(feosm_coarse *coarse)
{
    feosm_coarse_expire(coarse);
    feosm_aggregates_release(&coarse->aggregates);
    feosm_free(coarse->share);
    feosm_free(coarse->heat);
}

/* Heat spread by these shares moves a body's level and leaves its shape alone. */
static void find_shares(feosm_coarse *coarse, const feosm_branch *branches, size_t count,
                        feosm_index n_bodies)
{
    const feosm_index *body = coarse->aggregates.body, n = coarse->aggregates.count;
    double *total = coarse->heat + n;
    memset(coarse->share, 0, (size_t)n * sizeof *coarse->share);
    memset(total, 0, (size_t)n_bodies * sizeof *total);
    for (size_t k = 0; k < count; k++) {
        const feosm_branch *branch = &branches[k];
        if (branch->b >= 0 && body[branch->a] == body[branch->b]) continue;
        coarse->share[branch->a] += branch->rate[0];
        if (branch->b >= 0) coarse->share[branch->b] += branch->rate[1];
    }
    for (feosm_index a = 0; a < n; a++)
        total[body[a]] += coarse->share[a];
    for (feosm_index a = 0; a < n; a++)
        if (coarse->share[a] > 0) coarse->share[a] /= total[body[a]];
}

static feosm_status assemble(feosm_coarse *coarse, const feosm_decomposition *dd, feosm_error *err)
{
    feosm_branch *branches = NULL;
    size_t count = 0;
    if (!feosm_branches_list(&coarse->aggregates, dd, &branches, &count, err)) {
        find_shares(coarse, branches, count, dd->op->physics->model->n_bodies);
        feosm_network_create(coarse->aggregates.count, branches, count, &coarse->network, err);
    }
    feosm_free(branches);
    return err->status;
}

static void add_links(feosm_coarse *coarse, const feosm_interface *interface, double *in_body)
{
    const feosm_model *model = interface->model;
    for (feosm_index i = 0; i < interface->n_traces; i++) {
        if (!feosm_interface_hosts(interface, i)) continue;
        const feosm_trace *trace = &interface->traces[i];
        double area = interface->links.links[trace->link].area, q = interface->q[i];
        double disagreement = feosm_interface_excess(interface, i);
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++) {
            const feosm_term *term = feosm_interface_term(interface, k);
            feosm_index a = coarse->aggregates.of_node[trace->subdomain][interface->nodes[k]];
            if (a >= 0) coarse->heat[a] += area * term->coefficient * disagreement;
            in_body[model->body[term->dof]] -= area * term->coefficient * q;
        }
    }
}

/* Conduction adds up to nothing over a floating body, so only its loads count. */
static feosm_status add_loads(const feosm_decomposition *dd, const feosm_subdomain *subdomain,
                              double *in_body, feosm_error *err)
{
    const feosm_part *part = subdomain->patch->part;
    const double *heat = subdomain->patch->work;
    feosm_subdomain_inflow(dd, subdomain, false, err);
    for (feosm_index i = 0; i < part->n_free; i++)
        if (heat[i] != 0) in_body[part->model->body[part->dof[i]]] += heat[i];
    return err->status;
}

static feosm_status prolong(const feosm_coarse *coarse, const feosm_decomposition *dd,
                            const feosm_subdomain *subdomain, feosm_error *err)
{
    const feosm_index *of_node = coarse->aggregates.of_node[subdomain->index];
    double *step = subdomain->patch->work;
    for (feosm_index i = 0; i < subdomain->patch->part->n_free; i++)
        step[i] = of_node[i] < 0 ? 0 : coarse->heat[of_node[i]];
    feosm_subdomain_advance(dd, subdomain, step, err);
    return err->status;
}

feosm_status feosm_coarse_correct(feosm_coarse *coarse, feosm_decomposition *dd, feosm_error *err)
{
    const feosm_aggregates *aggregates = &coarse->aggregates;
    if (!coarse->network && assemble(coarse, dd, err)) return err->status;
    feosm_index n_bodies = dd->op->physics->model->n_bodies;
    size_t count = (size_t)aggregates->count + n_bodies;
    double *in_body = coarse->heat + aggregates->count;
    memset(coarse->heat, 0, count * sizeof *coarse->heat);
    feosm_interface_agree(&dd->interface);
    add_links(coarse, &dd->interface, in_body);
    for (int s = 0; dd->any_floating && s < aggregates->n_subdomains; s++)
        add_loads(dd, &dd->subdomains[s], in_body, err);
    if (feosm_ranks_sum(dd->op->ranks, coarse->heat, count, err)) return err->status;
    for (feosm_index a = 0; a < aggregates->count; a++)
        if (dd->floating[aggregates->body[a]])
            coarse->heat[a] += coarse->share[a] * in_body[aggregates->body[a]];
    feosm_network_solve(coarse->network, coarse->heat);
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++)
        prolong(coarse, dd, &dd->subdomains[s], err);
    return err->status;
}
