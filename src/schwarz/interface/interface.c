#include "schwarz/interface/interface.h"

#include "model/links.h"
#include "schwarz/interface/ties.h"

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

/* A contact leans on the best copy of each of its unknowns, as the ties do. A unit cell goes
 * without junctions: its rings of perfect links have no resistances to recover their fluxes from.
 */
static feosm_status list_links(feosm_interface *interface, const feosm_copies *copies,
                               bool with_junctions, feosm_error *err)
{
    const feosm_model *model = interface->model;
    feosm_links *links = &interface->links;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        const feosm_term *terms = model->links.terms + link->start;
        if (feosm_links_add(links, *link, terms, (size_t)(link->end - link->start), err))
            return err->status;
        for (int side = 0; side < 2 && link->end - link->start == 2; side++)
            feosm_copies_attach(copies, feosm_copies_best(copies, terms[side].corner), links, l,
                                side);
    }
    interface->tied = copies->shared;
    if (with_junctions && feosm_junctions_find(&interface->junctions, links, copies, err))
        return err->status;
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
            if (term->coefficient != 0 && !model->fixed[term->dof])
                order[count++] = (placed_term){layout->of_cell[term->cell], (feosm_index)l, t};
        }
    }
    qsort(order, (size_t)count, sizeof *order, compare_terms);
    return count;
}

static void weigh_trace(feosm_interface *interface, feosm_index trace)
{
    double *weight = interface->traces[trace].weight;
    weight[0] = weight[1] = 0;
    for (feosm_index k = interface->start[trace]; k < interface->start[trace + 1]; k++) {
        const feosm_term *term = feosm_interface_term(interface, k);
        weight[term->side] += feosm_term_weight(term);
    }
}

static bool starts_trace(const placed_term *order, feosm_index i)
{
    return i == 0 || order[i].link != order[i - 1].link ||
           order[i].subdomain != order[i - 1].subdomain;
}

static feosm_status form_traces(feosm_interface *interface, int n_subdomains,
                                const placed_term *order, feosm_index n_terms, feosm_error *err)
{
    feosm_index n = 0;
    for (feosm_index i = 0; i < n_terms; i++)
        n += starts_trace(order, i);
    interface->traces = FEOSM_NEW(feosm_trace, n, err);
    interface->first_trace = FEOSM_NEW(feosm_index, n_subdomains + 1, err);
    interface->members = FEOSM_NEW(feosm_index, n, err);
    interface->start = FEOSM_NEW(feosm_index, n + 1, err);
    interface->terms = FEOSM_NEW(feosm_index, n_terms, err);
    interface->nodes = feosm_indices_create(n_terms, -1, err);
    interface->face = feosm_allocate(n, sizeof *interface->face, err);
    interface->answer = FEOSM_NEW(double, n, err);
    if (err->status) return err->status;
    for (feosm_index i = 0; i < n_terms; i++) {
        if (starts_trace(order, i)) {
            interface->traces[interface->n_traces++] =
                (feosm_trace){.link = order[i].link, .subdomain = order[i].subdomain};
            interface->first_trace[order[i].subdomain + 1]++;
        }
        interface->start[interface->n_traces] = i + 1;
        interface->terms[i] = order[i].term;
    }
    for (feosm_index i = 0; i < n; i++)
        weigh_trace(interface, i);
    for (int s = 0; s < n_subdomains; s++)
        interface->first_trace[s + 1] += interface->first_trace[s];
    return FEOSM_OK;
}

static void list_members(feosm_interface *interface)
{
    feosm_link_state *states = interface->states;
    for (feosm_index i = 0; i < interface->n_traces; i++)
        if (++states[interface->traces[i].link].end > 1) interface->crossing = true;
    feosm_index used = 0;
    for (size_t l = 0; l < interface->links.count; l++) {
        feosm_index count = states[l].end;
        states[l].first = states[l].end = used;
        used += count;
    }
    for (feosm_index i = 0; i < interface->n_traces; i++)
        interface->members[states[interface->traces[i].link].end++] = i;
}

static feosm_status create_states(feosm_interface *interface, feosm_error *err)
{
    const feosm_junctions *all = &interface->junctions;
    interface->states = FEOSM_NEW(feosm_link_state, interface->links.count, err);
    interface->resistance = FEOSM_NEW(double, interface->links.count, err);
    interface->flux = FEOSM_NEW(double, interface->links.count, err);
    interface->base_gap = FEOSM_NEW(double, interface->links.count, err);
    interface->extra_gap = FEOSM_NEW(double, interface->links.count, err);
    interface->shift = FEOSM_NEW(double, interface->links.count, err);
    for (size_t j = 0; j < all->count && !err->status; j++)
        for (feosm_index s = all->junctions[j].first; s < all->junctions[j].end; s++)
            interface->states[all->spokes[s].link].dormant = true;
    return err->status;
}

feosm_status feosm_interface_create(const feosm_physics *physics, const feosm_layout *layout,
                                    feosm_interface *interface, feosm_error *err)
{
    feosm_copies copies = {0};
    placed_term *order = NULL;
    interface->model = physics->model;
    if (!feosm_copies_list(physics, layout->of_cell, layout->count, &copies, err) &&
        !list_links(interface, &copies, !physics->setup->homogenization.where, err) &&
        !create_states(interface, err))
        order = FEOSM_NEW(placed_term, interface->links.n_terms, err);
    if (order &&
        !form_traces(interface, layout->count, order, sort_terms(interface, layout, order), err))
        list_members(interface);
    feosm_free(order);
    feosm_copies_release(&copies);
    return err->status;
}

void feosm_interface_release(feosm_interface *interface)
{
    feosm_links_release(&interface->links);
    feosm_junctions_release(&interface->junctions);
    feosm_free(interface->states);
    feosm_free(interface->resistance);
    feosm_free(interface->flux);
    feosm_free(interface->base_gap);
    feosm_free(interface->extra_gap);
    feosm_free(interface->shift);
    feosm_free(interface->traces);
    feosm_free(interface->first_trace);
    feosm_free(interface->members);
    feosm_free(interface->start);
    feosm_free(interface->terms);
    feosm_free(interface->nodes);
    feosm_free(interface->face);
    feosm_free(interface->answer);
    *interface = (feosm_interface){0};
}

/* Sums are taken above the first level met, to keep the digits of a small gap. */
void feosm_interface_rebase(feosm_interface *interface, const feosm_solution *solution)
{
    const feosm_model *model = interface->model;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link *link = &interface->links.links[l];
        feosm_link_state *state = &interface->states[l];
        double first = 0, above[2] = {0, 0};
        for (feosm_index t = link->start; t < link->end; t++) {
            const feosm_term *term = &interface->links.terms[t];
            feosm_index dof = term->dof;
            double level = solution->level[model->body[dof]];
            if (t == link->start) first = level;
            above[term->side] += feosm_term_weight(term) *
                                 (level - first + (model->fixed[dof] ? solution->u[dof] : 0));
        }
        for (int side = 0; side < 2; side++)
            state->level[side] = first + above[side];
        /* Equal fixed temperatures may differ by the rounding of their levels. */
        bool equal = state->first == state->end &&
                     fabs(above[0] - above[1]) <= 1e-14 * fabs(state->level[0]);
        interface->base_gap[l] = equal ? 0 : above[0] - above[1];
        interface->extra_gap[l] = 0;
    }
}

feosm_status feosm_interface_publish(const feosm_interface *interface, int subdomain,
                                     const double *u, feosm_ranks *ranks, feosm_error *err)
{
    feosm_index first = interface->first_trace[subdomain];
    feosm_index end = interface->first_trace[subdomain + 1];
    for (feosm_index i = first; i < end; i++) {
        interface->face[i][0] = interface->face[i][1] = 0;
        if (!feosm_interface_hosts(interface, i)) continue;
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++) {
            const feosm_term *term = feosm_interface_term(interface, k);
            interface->face[i][term->side] += feosm_term_weight(term) * u[interface->nodes[k]];
        }
    }
    return feosm_ranks_sum(ranks, (double *)(interface->face + first), 2 * (size_t)(end - first),
                           err);
}

void feosm_interface_faces(const feosm_interface *interface, feosm_index link, double face[2])
{
    const feosm_link_state *state = &interface->states[link];
    face[0] = face[1] = 0;
    for (feosm_index m = state->first; m < state->end; m++)
        for (int side = 0; side < 2; side++)
            face[side] += interface->face[interface->members[m]][side];
}

double feosm_interface_gap(const feosm_interface *interface, feosm_index link)
{
    double face[2];
    feosm_interface_faces(interface, link, face);
    return interface->base_gap[link] + (face[0] - face[1]) + interface->extra_gap[link];
}

void feosm_interface_temperatures(const feosm_interface *interface, feosm_index link, double T[2])
{
    feosm_interface_faces(interface, link, T);
    for (int side = 0; side < 2; side++)
        T[side] += interface->states[link].level[side];
}

static double agreed_flux(const feosm_interface *interface, feosm_index link)
{
    const feosm_link_state *state = &interface->states[link];
    if (state->end - state->first == 1) return interface->q[interface->members[state->first]];
    double drive = feosm_interface_gap(interface, link);
    double resistance = interface->resistance[link];
    for (feosm_index m = state->first; m < state->end; m++) {
        feosm_index i = interface->members[m];
        drive += interface->traces[i].xi * interface->q[i];
        resistance += interface->traces[i].xi;
    }
    return resistance > 0 ? drive / resistance : 0;
}

void feosm_interface_agree(feosm_interface *interface)
{
    for (size_t l = 0; l < interface->links.count; l++)
        interface->flux[l] = agreed_flux(interface, (feosm_index)l);
    feosm_junctions_recover(&interface->junctions, &interface->links, interface->resistance,
                            interface->flux);
    for (size_t l = 0; l < interface->links.count; l++)
        if (interface->states[l].dormant)
            interface->flux[l] += feosm_interface_bypass(interface, (feosm_index)l);
}

bool feosm_interface_reduce(feosm_interface *interface)
{
    if (interface->junctions.count == 0) return false;
    feosm_junctions_reduce(&interface->junctions, &interface->links, interface->resistance,
                           interface->shift);
    bool moved = false;
    for (size_t l = 0; l < interface->links.count; l++)
        moved = moved || interface->shift[l] > 0;
    for (feosm_index i = 0; moved && i < interface->n_traces; i++) {
        interface->traces[i].shift += interface->shift[interface->traces[i].link];
        weigh_trace(interface, i);
    }
    return moved;
}
