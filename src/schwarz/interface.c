#include "schwarz/interface.h"

#include "model/links.h"
#include "schwarz/ties.h"

#include <stdlib.h>

typedef struct {
    feosm_index subdomain, link, term;
} placed_term;

static int compare_terms(const void *left, const void *right)
{
    const placed_term *a = left, *b = right;
    if (a->subdomain != b->subdomain) return a->subdomain < b->subdomain ? -1 : 1;
    return (a->term > b->term) - (a->term < b->term);
}

/* A contact leans on the best copy of each of its unknowns, as the ties do. */
static feosm_status list_links(feosm_interface *interface, const feosm_copies *copies,
                               feosm_error *err)
{
    const feosm_model *model = interface->model;
    feosm_links *links = &interface->links;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        const feosm_term *terms = model->links.terms + link->start;
        if (feosm_links_add(links, *link, terms, (size_t)(link->end - link->start), err))
            return err->status;
        for (int side = 0; side < 2 && !model->contacts[link->owner].apart; side++)
            feosm_copies_attach(copies, feosm_copies_best(copies, terms[side].corner), links, l,
                                side);
    }
    interface->tied = copies->shared;
    if (feosm_junctions_find(&interface->junctions, links, copies, err)) return err->status;
    return feosm_ties_add(links, copies, err);
}

/* The free terms, by subdomain and then by link. Returns their count. */
static feosm_index sort_terms(const feosm_interface *interface, const feosm_layout *layout,
                              placed_term *order)
{
    const feosm_model *model = interface->model;
    feosm_index count = 0;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link *link = &interface->links.links[l];
        for (feosm_index t = link->start; t < link->end; t++) {
            const feosm_term *term = &interface->links.terms[t];
            if (term->coefficient != 0 && !model->fixed[model->dofs.of_corner[term->corner]])
                order[count++] = (placed_term){layout->of_cell[term->cell], (feosm_index)l, t};
        }
    }
    qsort(order, (size_t)count, sizeof *order, compare_terms);
    return count;
}

static void weigh_party(feosm_interface *interface, feosm_index party)
{
    double *weight = interface->parties[party].weight;
    weight[0] = weight[1] = 0;
    for (feosm_index k = interface->start[party]; k < interface->start[party + 1]; k++) {
        double coefficient = feosm_interface_term(interface, k)->coefficient;
        weight[coefficient < 0] += fabs(coefficient);
    }
}

static bool starts_party(const placed_term *order, feosm_index i)
{
    return i == 0 || order[i].link != order[i - 1].link ||
           order[i].subdomain != order[i - 1].subdomain;
}

static feosm_status form_parties(feosm_interface *interface, int n_subdomains,
                                 const placed_term *order, feosm_index n_terms, feosm_error *err)
{
    feosm_index n = 0;
    for (feosm_index i = 0; i < n_terms; i++)
        n += starts_party(order, i);
    interface->parties = FEOSM_NEW(feosm_party, n, err);
    interface->first_party = FEOSM_NEW(feosm_index, n_subdomains + 1, err);
    interface->members = FEOSM_NEW(feosm_index, n, err);
    interface->start = FEOSM_NEW(feosm_index, n + 1, err);
    interface->terms = FEOSM_NEW(feosm_index, n_terms, err);
    interface->nodes = feosm_indices_create(n_terms, -1, err);
    interface->face = feosm_allocate(n, sizeof *interface->face, err);
    interface->answer = FEOSM_NEW(double, n, err);
    if (err->status) return err->status;
    for (feosm_index i = 0; i < n_terms; i++) {
        if (starts_party(order, i)) {
            interface->parties[interface->n_parties++] =
                (feosm_party){.link = order[i].link, .subdomain = order[i].subdomain};
            interface->first_party[order[i].subdomain + 1]++;
        }
        interface->start[interface->n_parties] = i + 1;
        interface->terms[i] = order[i].term;
    }
    for (feosm_index i = 0; i < n; i++)
        weigh_party(interface, i);
    for (int s = 0; s < n_subdomains; s++)
        interface->first_party[s + 1] += interface->first_party[s];
    return FEOSM_OK;
}

static void list_members(feosm_interface *interface)
{
    feosm_joint *joints = interface->joints;
    for (feosm_index i = 0; i < interface->n_parties; i++)
        if (++joints[interface->parties[i].link].end > 1) interface->crossing = true;
    feosm_index used = 0;
    for (size_t l = 0; l < interface->links.count; l++) {
        feosm_index count = joints[l].end;
        joints[l].first = joints[l].end = used;
        used += count;
    }
    for (feosm_index i = 0; i < interface->n_parties; i++)
        interface->members[joints[interface->parties[i].link].end++] = i;
}

static feosm_status create_joints(feosm_interface *interface, feosm_error *err)
{
    const feosm_junctions *all = &interface->junctions;
    interface->joints = FEOSM_NEW(feosm_joint, interface->links.count, err);
    interface->resistance = FEOSM_NEW(double, interface->links.count, err);
    interface->flux = FEOSM_NEW(double, interface->links.count, err);
    interface->shift = FEOSM_NEW(double, interface->links.count, err);
    for (size_t j = 0; j < all->count && !err->status; j++)
        for (feosm_index s = all->junctions[j].first; s < all->junctions[j].end; s++)
            interface->joints[all->spokes[s].link].dormant = true;
    return err->status;
}

feosm_status feosm_interface_create(const feosm_physics *physics, const feosm_layout *layout,
                                    feosm_interface *interface, feosm_error *err)
{
    feosm_copies copies = {0};
    placed_term *order = NULL;
    interface->model = physics->model;
    if (!feosm_copies_list(physics, layout->of_cell, layout->count, &copies, err) &&
        !list_links(interface, &copies, err) && !create_joints(interface, err))
        order = FEOSM_NEW(placed_term, interface->links.n_terms, err);
    if (order &&
        !form_parties(interface, layout->count, order, sort_terms(interface, layout, order), err))
        list_members(interface);
    feosm_free(order);
    feosm_copies_release(&copies);
    return err->status;
}

void feosm_interface_release(feosm_interface *interface)
{
    feosm_links_release(&interface->links);
    feosm_junctions_release(&interface->junctions);
    feosm_free(interface->joints);
    feosm_free(interface->resistance);
    feosm_free(interface->flux);
    feosm_free(interface->shift);
    feosm_free(interface->parties);
    feosm_free(interface->first_party);
    feosm_free(interface->members);
    feosm_free(interface->start);
    feosm_free(interface->terms);
    feosm_free(interface->nodes);
    feosm_free(interface->face);
    feosm_free(interface->answer);
    *interface = (feosm_interface){0};
}

void feosm_interface_rebase(feosm_interface *interface, const feosm_solution *solution)
{
    const feosm_model *model = interface->model;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link *link = &interface->links.links[l];
        feosm_joint *joint = &interface->joints[l];
        joint->base[0] = joint->base[1] = 0;
        for (feosm_index t = link->start; t < link->end; t++) {
            const feosm_term *term = &interface->links.terms[t];
            feosm_index dof = model->dofs.of_corner[term->corner];
            double level = solution->level[model->body[dof]];
            if (t == link->start) joint->reference = level;
            joint->base[term->coefficient < 0] +=
                fabs(term->coefficient) *
                (level - joint->reference + (model->fixed[dof] ? solution->u[dof] : 0));
        }
    }
}

feosm_status feosm_interface_publish(feosm_interface *interface, int subdomain, const double *u,
                                     feosm_ranks *ranks, feosm_error *err)
{
    feosm_index first = interface->first_party[subdomain];
    feosm_index end = interface->first_party[subdomain + 1];
    for (feosm_index i = first; i < end; i++) {
        interface->face[i][0] = interface->face[i][1] = 0;
        if (!feosm_interface_hosts(interface, i)) continue;
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++) {
            double coefficient = feosm_interface_term(interface, k)->coefficient;
            interface->face[i][coefficient < 0] += fabs(coefficient) * u[interface->nodes[k]];
        }
    }
    return feosm_ranks_sum(ranks, (double *)(interface->face + first), 2 * (size_t)(end - first),
                           err);
}

double feosm_interface_gap(const feosm_interface *interface, feosm_index link, double *T)
{
    const feosm_joint *joint = &interface->joints[link];
    double face[2] = {0, 0};
    for (int side = 0; side < 2; side++) {
        for (feosm_index m = joint->first; m < joint->end; m++)
            face[side] += interface->face[interface->members[m]][side];
        if (T) T[side] = joint->reference + joint->base[side] + face[side];
    }
    return (joint->base[0] - joint->base[1]) + (face[0] - face[1]);
}

static double agreed_flux(const feosm_interface *interface, feosm_index link)
{
    const feosm_joint *joint = &interface->joints[link];
    if (joint->end - joint->first == 1) return interface->q[interface->members[joint->first]];
    double T[2], drive = feosm_interface_gap(interface, link, T);
    double resistance = interface->resistance[link];
    /* Equal fixed temperatures may differ by the rounding of their levels. */
    if (joint->first == joint->end && (resistance == 0 || fabs(drive) <= 1e-14 * fabs(T[0])))
        return 0;
    for (feosm_index m = joint->first; m < joint->end; m++) {
        feosm_index i = interface->members[m];
        drive += interface->parties[i].xi * interface->q[i];
        resistance += interface->parties[i].xi;
    }
    return resistance > 0 ? drive / resistance : 0;
}

void feosm_interface_agree(feosm_interface *interface)
{
    for (size_t l = 0; l < interface->links.count; l++)
        interface->flux[l] = agreed_flux(interface, (feosm_index)l);
    feosm_junctions_recover(&interface->junctions, &interface->links, interface->resistance,
                            interface->flux);
}

bool feosm_interface_reduce(feosm_interface *interface)
{
    if (interface->junctions.count == 0) return false;
    feosm_junctions_reduce(&interface->junctions, &interface->links, interface->resistance,
                           interface->shift);
    bool moved = false;
    for (size_t l = 0; l < interface->links.count; l++)
        moved = moved || interface->shift[l] > 0;
    for (feosm_index i = 0; moved && i < interface->n_parties; i++) {
        interface->parties[i].shift += interface->shift[interface->parties[i].link];
        weigh_party(interface, i);
    }
    return moved;
}
