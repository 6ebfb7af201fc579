#include "schwarz/coarse.h"

#include "schwarz/branches.h"

#include <string.h>

feosm_status feosm_coarse_create(const feosm_subdomain *subdomains, int n_subdomains,
                                 const feosm_setting *setting, bool fine, feosm_coarse *coarse,
                                 feosm_error *err)
{
    if (feosm_aggregates_create(subdomains, n_subdomains, setting, fine, &coarse->aggregates, err))
        return err->status;
    size_t count = (size_t)coarse->aggregates.count;
    coarse->share = FEOSM_NEW(double, count, err);
    coarse->heat = FEOSM_NEW(double, count + setting->physics->model->n_bodies, err);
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

static feosm_status assemble(feosm_coarse *coarse, const feosm_subdomain *subdomains,
                             const feosm_setting *setting, feosm_error *err)
{
    feosm_branch *branches = NULL;
    size_t count = 0;
    if (!feosm_branches_list(&coarse->aggregates, subdomains, setting, &branches, &count, err)) {
        find_shares(coarse, branches, count, setting->physics->model->n_bodies);
        feosm_network_create(coarse->aggregates.count, branches, count, &coarse->network, err);
    }
    feosm_free(branches);
    return err->status;
}

static void add_links(feosm_coarse *coarse, const feosm_interface *interface, double *in_body)
{
    const feosm_model *model = interface->model;
    for (feosm_index i = 0; i < interface->n_parties; i++) {
        if (!feosm_interface_hosts(interface, i)) continue;
        const feosm_party *party = &interface->parties[i];
        double area = interface->links.links[party->link].area, q = interface->q[i];
        double disagreement = feosm_interface_excess(interface, i);
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++) {
            const feosm_term *term = feosm_interface_term(interface, k);
            feosm_index a = coarse->aggregates.of_node[party->subdomain][interface->nodes[k]];
            if (a >= 0) coarse->heat[a] += area * term->coefficient * disagreement;
            in_body[model->body[model->dofs.of_corner[term->corner]]] -=
                area * term->coefficient * q;
        }
    }
}

/* Conduction adds up to nothing over a floating body, so only its loads count. */
static void add_loads(const feosm_subdomain *subdomain, feosm_physics *physics, double *in_body)
{
    const feosm_part *part = subdomain->part;
    memset(subdomain->work, 0, (size_t)part->n * sizeof *subdomain->work);
    feosm_loads_inflow(part, physics, subdomain->T, subdomain->work, NULL);
    for (feosm_index i = 0; i < part->n_free; i++)
        if (subdomain->work[i] != 0) in_body[part->model->body[part->dof[i]]] += subdomain->work[i];
}

static feosm_status prolong(const feosm_coarse *coarse, const feosm_subdomain *subdomain,
                            const feosm_setting *setting, feosm_error *err)
{
    const feosm_index *of_node = coarse->aggregates.of_node[subdomain->index];
    double *step = subdomain->work;
    for (feosm_index i = 0; i < subdomain->part->n_free; i++)
        step[i] = of_node[i] < 0 ? 0 : coarse->heat[of_node[i]];
    feosm_guard_step(subdomain->part, setting->physics, subdomain->T,
                     feosm_subdomain_kirchhoff(subdomain, setting), setting->trust, step);
    if (setting->physics->nonlinear) feosm_sharing_copy(subdomain->sharing, step, err);
    for (feosm_index i = 0; i < subdomain->part->n_free; i++)
        subdomain->T.u[i] += step[i];
    return err->status;
}

feosm_status feosm_coarse_correct(feosm_coarse *coarse, const feosm_subdomain *subdomains,
                                  const feosm_setting *setting, feosm_error *err)
{
    const feosm_aggregates *aggregates = &coarse->aggregates;
    if (!coarse->network && assemble(coarse, subdomains, setting, err)) return err->status;
    feosm_index n_bodies = setting->physics->model->n_bodies;
    size_t count = (size_t)aggregates->count + n_bodies;
    double *in_body = coarse->heat + aggregates->count;
    memset(coarse->heat, 0, count * sizeof *coarse->heat);
    feosm_interface_agree(setting->interface);
    add_links(coarse, setting->interface, in_body);
    for (int s = 0; setting->any_floating && s < aggregates->n_subdomains; s++)
        add_loads(&subdomains[s], setting->physics, in_body);
    if (feosm_ranks_sum(setting->ranks, coarse->heat, count, err)) return err->status;
    for (feosm_index a = 0; a < aggregates->count; a++)
        if (setting->floating[aggregates->body[a]])
            coarse->heat[a] += coarse->share[a] * in_body[aggregates->body[a]];
    feosm_network_solve(coarse->network, coarse->heat);
    for (int s = 0; s < aggregates->n_subdomains && !err->status; s++)
        prolong(coarse, &subdomains[s], setting, err);
    return err->status;
}
