#include "fem/flows/heat_flows.h"

#include "fem/conduction.h"
#include "fem/flows/facet_flux.h"
#include "linalg/network.h"

#include <math.h>
#include <string.h>

/* Keeps a fixed node on the axis, which has no area, connected to its boundary. */
static const double LEAST_AREA = 1e-50;

/* One node of one facet, through which an unknown heat enters the sector `to`. */
typedef struct {
    feosm_index from, to; /* nodes of the network; `from` is -1 on a boundary */
    int owner;            /* the boundary or contact */
    feosm_facet facet;    /* cell[0] holds `to` */
    feosm_index slot;     /* in merged_flux */
    int node;             /* of the facet */
    double area, share;   /* a positive part of the facet, and the integral of the basis function */
    double heat;
    bool ambiguous; /* the residual alone does not tell its heat */
} channel;

struct feosm_heat_flows {
    const feosm_model *model;
    feosm_part *part;       /* the cells around the channels, numbered by sector */
    feosm_index *term_node; /* by term of the model's links: its node in the part, or -1 */
    size_t n_channels, capacity;
    channel *channels;
    feosm_network *network;    /* shares the residual among the channels */
    feosm_index n_ends, *ends; /* its nodes, in the part */
    double *excess;            /* by those */
    size_t n_drains;
    feosm_branch *drains;
    feosm_temperature T;
    double *inflow;
    feosm_flows flows;
};

/* Adds a channel for each node of a facet, into its cell[0]. For now it names corners, not nodes.
 */
static feosm_status add_channels(feosm_heat_flows *heat_flows, feosm_facet facet, int owner,
                                 bool contact, feosm_index position, feosm_error *err)
{
    const feosm_mesh *mesh = heat_flows->model->mesh;
    feosm_index to[FEOSM_MAX_SIDE_NODES], from[FEOSM_MAX_SIDE_NODES];
    double areas[FEOSM_MAX_NODES], shares[FEOSM_MAX_NODES];
    int n = feosm_facet_corners(mesh, &facet, contact, to);
    feosm_facet_lump(heat_flows->model, &facet, shares);
    feosm_facet_positive_shares(heat_flows->model, &facet, areas);
    if (contact) {
        feosm_facet_corners(mesh, &facet, 0, from);
        feosm_facet_turn(&facet);
    }
    if (feosm_reserve(&heat_flows->channels, &heat_flows->capacity, heat_flows->n_channels + n,
                      sizeof(channel), err))
        return err->status;
    for (int k = 0; k < n; k++)
        heat_flows->channels[heat_flows->n_channels++] =
            (channel){.from = contact ? from[k] : -1,
                      .to = to[k],
                      .owner = owner,
                      .facet = facet,
                      .slot = FEOSM_MAX_SIDE_NODES * position + k,
                      .node = k,
                      .area = fmax(areas[k], LEAST_AREA),
                      .share = shares[k]};
    return FEOSM_OK;
}

static feosm_status list_channels(feosm_heat_flows *heat_flows, feosm_error *err)
{
    const feosm_model *model = heat_flows->model;
    for (int b = 0; b < model->n_boundaries; b++) {
        const feosm_surface *surface = &model->boundaries[b].surface;
        for (feosm_index f = 0; model->boundaries[b].fixed && f < surface->count; f++) {
            feosm_facet facet = surface->facets[f];
            if (add_channels(heat_flows, facet, b, false, f, err)) return err->status;
            feosm_facet_turn(&facet);
            if (facet.cell[0] >= 0 && add_channels(heat_flows, facet, b, false, f, err))
                return err->status;
        }
    }
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_surface *surface = &model->contacts[c].surface;
        if (!model->contacts[c].merged) continue;
        heat_flows->flows.merged_flux[c] =
            FEOSM_NEW(double, FEOSM_MAX_SIDE_NODES * surface->count, err);
        for (feosm_index f = 0; f < surface->count; f++)
            if (add_channels(heat_flows, surface->facets[f], c, true, f, err)) return err->status;
    }
    return FEOSM_OK;
}

/* Builds the part from every cell that touches a channel's node. */
static feosm_status gather_cells(feosm_heat_flows *heat_flows, const feosm_setup *setup,
                                 feosm_index *local, feosm_error *err)
{
    const feosm_elements *cells = &heat_flows->model->mesh->cells;
    uint8_t *marked = FEOSM_NEW(uint8_t, heat_flows->model->mesh->n_nodes, err), *near = NULL;
    feosm_index *member = FEOSM_NEW(feosm_index, cells->count, err);
    feosm_index *list = FEOSM_NEW(feosm_index, cells->count, err), count = 0;
    if (err->status) goto done;
    for (size_t i = 0; i < heat_flows->n_channels; i++)
        marked[cells->nodes[heat_flows->channels[i].to]] = 1;
    near = feosm_cells_find_marked(*cells, marked, 1, err);
    if (!near) goto done;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        if (!near[cell]) continue;
        member[cell] = 1;
        list[count++] = cell;
    }
    feosm_part_source source = {&heat_flows->model->sectors, count, list, member, .id = 1};
    feosm_part_create(heat_flows->model, setup, &source, local, &heat_flows->part, err);
done:
    feosm_free(list);
    feosm_free(member);
    feosm_free(near);
    feosm_free(marked);
    return err->status;
}

/* A sector is a junction if two of its channels differ in more than their facet. */
static feosm_status find_junctions(feosm_heat_flows *heat_flows, feosm_error *err)
{
    const channel **first = FEOSM_NEW(const channel *, heat_flows->n_ends, err);
    uint8_t *junction = FEOSM_NEW(uint8_t, heat_flows->n_ends, err);
    channel *end = heat_flows->channels + (err->status ? 0 : heat_flows->n_channels);
    for (const channel *c = heat_flows->channels; c != end; c++)
        for (int k = 0; k < (c->from < 0 ? 1 : 2); k++) {
            feosm_index node = k ? c->from : c->to;
            const channel *other = first[node] ? first[node] : c;
            first[node] = other;
            if (other->owner != c->owner || other->from != c->from || other->to != c->to)
                junction[node] = 1;
        }
    for (channel *c = heat_flows->channels; c != end; c++)
        c->ambiguous = junction[c->to] || c->from == c->to || (c->from >= 0 && junction[c->from]);
    feosm_free(junction);
    feosm_free(first);
    return err->status;
}

/* Until the sweeps have converged fully, the sectors of a free unknown leave some heat over. It is
 * taken from the best conductor, whose residual is the least sure. Returns the count of branches.
 */
static size_t add_drains(const feosm_heat_flows *heat_flows, const feosm_physics *physics,
                         feosm_branch *branches, feosm_error *err)
{
    const feosm_model *model = heat_flows->model;
    feosm_index *drain = NULL; /* by unknown: its branch */
    double *best = FEOSM_NEW(double, 2 * heat_flows->n_channels, err);
    size_t count = 0;
    for (size_t i = 0; i < 2 * heat_flows->n_channels && !err->status; i++) {
        const channel *c = &heat_flows->channels[i / 2];
        feosm_index dof = heat_flows->part->dof[heat_flows->ends[c->to]];
        if (model->fixed[dof]) continue;
        if (!drain) drain = feosm_indices_create(model->dofs.count, -1, err);
        if (!drain) break;
        if (drain[dof] < 0) drain[dof] = (feosm_index)count++;
        double kappa =
            physics->properties[feosm_model_region_of(model, c->facet.cell[i % 2])].typical;
        if (kappa <= best[drain[dof]]) continue;
        best[drain[dof]] = kappa;
        branches[drain[dof]] = feosm_conductor(i % 2 ? c->from : c->to, -1, c->area);
    }
    feosm_free(best);
    feosm_free(drain);
    return count;
}

/* `numbers` is by node of the part, and 0 until one has become an end. */
static feosm_index add_end(feosm_heat_flows *heat_flows, feosm_index node, feosm_index *numbers)
{
    if (!numbers[node]) {
        heat_flows->ends[heat_flows->n_ends] = node;
        numbers[node] = ++heat_flows->n_ends;
    }
    return numbers[node] - 1;
}

static feosm_status connect(feosm_heat_flows *heat_flows, const feosm_physics *physics,
                            const feosm_index *local, feosm_error *err)
{
    const feosm_model *model = heat_flows->model;
    const feosm_index *sector = model->sectors.of_corner;
    feosm_branch *branches = FEOSM_NEW(feosm_branch, 2 * heat_flows->n_channels, err);
    heat_flows->term_node = FEOSM_NEW(feosm_index, model->links.n_terms, err);
    heat_flows->ends = FEOSM_UNSET(feosm_index, heat_flows->part->n, err);
    feosm_index *numbers = FEOSM_NEW(feosm_index, heat_flows->part->n, err);
    if (err->status) goto done;
    for (size_t t = 0; t < model->links.n_terms; t++)
        heat_flows->term_node[t] = local[sector[model->links.terms[t].corner]];
    for (size_t i = 0; i < heat_flows->n_channels; i++) {
        channel *c = &heat_flows->channels[i];
        c->to = add_end(heat_flows, local[sector[c->to]], numbers);
        if (c->from >= 0) c->from = add_end(heat_flows, local[sector[c->from]], numbers);
        branches[i] = feosm_conductor(c->to, c->from, c->area);
    }
    feosm_branch *drains = branches + heat_flows->n_channels;
    heat_flows->n_drains = add_drains(heat_flows, physics, drains, err);
    heat_flows->drains = feosm_duplicate(drains, heat_flows->n_drains, sizeof *drains, err);
    heat_flows->excess = FEOSM_NEW(double, heat_flows->n_ends, err);
    size_t count = heat_flows->n_channels + heat_flows->n_drains;
    if (!err->status && !find_junctions(heat_flows, err))
        feosm_network_create(heat_flows->n_ends, branches, count, &heat_flows->network, err);
done:
    feosm_free(numbers);
    feosm_free(branches);
    return err->status;
}

feosm_status feosm_heat_flows_create(const feosm_physics *physics, feosm_heat_flows **out,
                                     feosm_error *err)
{
    const feosm_model *model = physics->model;
    feosm_heat_flows *heat_flows = *out = FEOSM_NEW(feosm_heat_flows, 1, err);
    if (!heat_flows) return err->status;
    heat_flows->model = model;
    heat_flows->flows.boundary = FEOSM_NEW(feosm_flow, model->n_boundaries, err);
    heat_flows->flows.contact = FEOSM_NEW(feosm_flow, model->n_contacts, err);
    heat_flows->flows.merged_flux = FEOSM_NEW(double *, model->n_contacts, err);
    feosm_index *local = feosm_indices_create(model->sectors.count, -1, err);
    if (!err->status && !list_channels(heat_flows, err) &&
        !gather_cells(heat_flows, physics->setup, local, err) &&
        !connect(heat_flows, physics, local, err)) {
        heat_flows->T.level = FEOSM_NEW(double, heat_flows->part->n, err);
        heat_flows->T.u = FEOSM_NEW(double, heat_flows->part->n, err);
        heat_flows->inflow = FEOSM_NEW(double, heat_flows->part->n, err);
    }
    feosm_free(local);
    if (err->status) {
        feosm_heat_flows_destroy(heat_flows);
        *out = NULL;
    }
    return err->status;
}

void feosm_heat_flows_destroy(feosm_heat_flows *heat_flows)
{
    if (!heat_flows) return;
    for (int c = 0; heat_flows->flows.merged_flux && c < heat_flows->model->n_contacts; c++)
        feosm_free(heat_flows->flows.merged_flux[c]);
    feosm_free(heat_flows->flows.merged_flux);
    feosm_free(heat_flows->flows.contact);
    feosm_free(heat_flows->flows.boundary);
    feosm_free(heat_flows->inflow);
    feosm_free(heat_flows->T.u);
    feosm_free(heat_flows->T.level);
    feosm_network_destroy(heat_flows->network);
    feosm_free(heat_flows->ends);
    feosm_free(heat_flows->excess);
    feosm_free(heat_flows->drains);
    feosm_free(heat_flows->channels);
    feosm_free(heat_flows->term_node);
    feosm_part_destroy(heat_flows->part);
    feosm_free(heat_flows);
}

feosm_status feosm_heat_flows_prepare(feosm_heat_flows *heat_flows, feosm_physics *physics,
                                      bool new_run, feosm_error *err)
{
    feosm_conduction_prepare(heat_flows->part, physics, new_run);
    return feosm_loads_prepare(heat_flows->part, physics, new_run, err);
}

/* The heat into each sector from all but the channels. Also sums the links' flows. */
static void find_residual(feosm_heat_flows *heat_flows, feosm_physics *physics,
                          const feosm_solution *solution)
{
    const feosm_model *model = heat_flows->model;
    const feosm_part *part = heat_flows->part;
    for (feosm_index i = 0; i < part->n; i++) {
        heat_flows->T.level[i] = solution->level[model->body[part->dof[i]]];
        heat_flows->T.u[i] = solution->u[part->dof[i]];
        heat_flows->inflow[i] = 0;
    }
    feosm_conduction_inflow(part, physics, heat_flows->T, heat_flows->inflow);
    feosm_loads_inflow(part, physics, heat_flows->T, heat_flows->inflow, NULL);
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        double heat = link->area * solution->q[l];
        feosm_flow_add(&heat_flows->flows.contact[link->owner], heat);
        for (feosm_index t = link->start; t < link->end; t++)
            if (heat_flows->term_node[t] >= 0)
                heat_flows->inflow[heat_flows->term_node[t]] -=
                    heat * model->links.terms[t].coefficient;
    }
}

/* The least change to the estimates, weighted by area, that balances every sector. */
static void share_residual(feosm_heat_flows *heat_flows, feosm_physics *physics,
                           const feosm_solution *solution)
{
    double *excess = heat_flows->excess;
    for (feosm_index i = 0; i < heat_flows->n_ends; i++)
        excess[i] = heat_flows->inflow[heat_flows->ends[i]];
    for (size_t i = 0; i < heat_flows->n_channels; i++) {
        channel *c = &heat_flows->channels[i];
        c->heat = c->ambiguous
                      ? feosm_facet_heat(solution, physics, &c->facet, c->from < 0 ? 1 : 2, c->node)
                      : 0;
        excess[c->to] += c->heat;
        if (c->from >= 0) excess[c->from] -= c->heat;
    }
    feosm_network_solve(heat_flows->network, excess);
    heat_flows->flows.left_over = 0;
    for (size_t i = 0; i < heat_flows->n_drains; i++)
        heat_flows->flows.left_over +=
            fabs(heat_flows->drains[i].rate[0] * excess[heat_flows->drains[i].a]);
    for (size_t i = 0; i < heat_flows->n_channels; i++) {
        channel *c = &heat_flows->channels[i];
        c->heat += c->area * ((c->from < 0 ? 0 : excess[c->from]) - excess[c->to]);
    }
}

/* The corners of a quadratic triangle have no share of it, and take the facet's mean. */
static void find_merged_flux(feosm_heat_flows *heat_flows)
{
    const channel *end = heat_flows->channels + heat_flows->n_channels;
    for (const channel *first = heat_flows->channels, *next = first; first != end; first = next) {
        double heat = 0, area = 0;
        do {
            heat += next->heat;
            area += next->area;
        } while (++next != end && next->node > 0);
        for (const channel *c = first; c != next && c->from >= 0; c++)
            heat_flows->flows.merged_flux[c->owner][c->slot] =
                c->share > c->area / 2 ? c->heat / c->share : heat / area;
    }
}

static void add_to_balance(feosm_flow flow, double sign, double *net, double *largest)
{
    *net += sign * flow.net;
    *largest = fmax(*largest, feosm_flow_size(flow));
}

const feosm_flows *feosm_heat_flows_compute(feosm_heat_flows *heat_flows, feosm_physics *physics,
                                            const feosm_solution *solution)
{
    const feosm_model *model = heat_flows->model;
    feosm_flows *flows = &heat_flows->flows;
    memcpy(flows->boundary, solution->tally.boundary, model->n_boundaries * sizeof(feosm_flow));
    memset(flows->contact, 0, model->n_contacts * sizeof(feosm_flow));
    find_residual(heat_flows, physics, solution);
    share_residual(heat_flows, physics, solution);
    for (size_t i = 0; i < heat_flows->n_channels; i++) {
        const channel *c = &heat_flows->channels[i];
        feosm_flow_add(c->from < 0 ? &flows->boundary[c->owner] : &flows->contact[c->owner],
                       c->heat);
    }
    find_merged_flux(heat_flows);

    double net = 0;
    flows->largest = 0;
    for (int b = 0; b < model->n_boundaries; b++)
        add_to_balance(flows->boundary[b], 1, &net, &flows->largest);
    for (int r = 0; r < model->n_regions; r++) {
        add_to_balance(solution->tally.source[r], 1, &net, &flows->largest);
        add_to_balance(solution->tally.storage[r], -1, &net, &flows->largest);
    }
    flows->balance = net == 0 ? 0 : net / flows->largest;
    return flows;
}
