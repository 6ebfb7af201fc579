#include "fem/ledger.h"

#include "base/vector.h"
#include "fem/conduction.h"
#include "linalg/network.h"

#include <string.h>

/* Keeps a fixed node on the axis, which has no area, connected to its boundary. */
static const double LEAST_AREA = 1e-50;

/* One node of one facet, through which an unknown heat enters the sector `to`. */
typedef struct {
    feosm_index from, to; /* nodes of the part; `from` is -1 on a boundary */
    int owner;            /* the boundary or contact */
    feosm_facet facet;    /* cell[0] holds `to` */
    feosm_index slot;     /* in merged_flux */
    double area, heat;
    bool ambiguous; /* the residual alone does not tell its heat */
} channel;

struct feosm_ledger {
    const feosm_model *model;
    feosm_part *part;       /* the cells around the channels, numbered by sector */
    feosm_index *term_node; /* by term of the model's links: its node in the part, or -1 */
    size_t n_channels, capacity;
    channel *channels;
    feosm_network *network; /* shares the residual among the channels */
    size_t n_drains;
    feosm_branch *drains;
    feosm_temperature T;
    double *inflow;
    feosm_flows flows;
};

/* Adds a channel for each node of a facet, into its cell[0]. For now it names corners, not nodes.
 */
static feosm_status add_channels(feosm_ledger *ledger, feosm_facet facet, int owner, bool contact,
                                 feosm_index position, feosm_error *err)
{
    const feosm_mesh *mesh = ledger->model->mesh;
    feosm_index to[FEOSM_MAX_SIDE_NODES], from[FEOSM_MAX_SIDE_NODES] = {-1, -1, -1, -1};
    double shares[FEOSM_MAX_NODES];
    int n = feosm_facet_corners(mesh, &facet, contact, to);
    feosm_facet_lump(ledger->model, &facet, shares);
    if (contact) {
        feosm_facet_corners(mesh, &facet, 0, from);
        feosm_facet_turn(&facet);
    }
    if (feosm_reserve(&ledger->channels, &ledger->capacity, ledger->n_channels + n, sizeof(channel),
                      err))
        return err->status;
    for (int k = 0; k < n; k++)
        ledger->channels[ledger->n_channels++] =
            (channel){.from = from[k],
                      .to = to[k],
                      .owner = owner,
                      .facet = facet,
                      .slot = FEOSM_MAX_SIDE_NODES * position + k,
                      .area = fmax(shares[k], LEAST_AREA)};
    return FEOSM_OK;
}

static feosm_status list_channels(feosm_ledger *ledger, feosm_error *err)
{
    const feosm_model *model = ledger->model;
    for (int b = 0; b < model->n_boundaries; b++) {
        const feosm_surface *surface = &model->boundaries[b].surface;
        for (feosm_index f = 0; model->boundaries[b].fixed && f < surface->count; f++) {
            feosm_facet facet = surface->facets[f];
            if (add_channels(ledger, facet, b, false, f, err)) return err->status;
            feosm_facet_turn(&facet);
            if (facet.cell[0] >= 0 && add_channels(ledger, facet, b, false, f, err))
                return err->status;
        }
    }
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_surface *surface = &model->contacts[c].surface;
        if (!model->contacts[c].merged) continue;
        ledger->flows.merged_flux[c] =
            FEOSM_NEW(double, FEOSM_MAX_SIDE_NODES * surface->count, err);
        for (feosm_index f = 0; f < surface->count; f++)
            if (add_channels(ledger, surface->facets[f], c, true, f, err)) return err->status;
    }
    return FEOSM_OK;
}

/* Builds the part from every cell that touches a channel's node. */
static feosm_status gather_cells(feosm_ledger *ledger, const feosm_setup *setup, feosm_index *local,
                                 feosm_error *err)
{
    const feosm_elements *cells = &ledger->model->mesh->cells;
    uint8_t *marked = FEOSM_NEW(uint8_t, ledger->model->mesh->n_nodes, err);
    feosm_index *member = FEOSM_NEW(feosm_index, cells->count, err);
    feosm_index *list = FEOSM_NEW(feosm_index, cells->count, err), count = 0;
    if (err->status) goto done;
    for (size_t i = 0; i < ledger->n_channels; i++)
        marked[cells->nodes[ledger->channels[i].to]] = 1;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        unsigned touches = 0;
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++)
            touches |= marked[cells->nodes[corner]];
        if (!touches) continue;
        member[cell] = 1;
        list[count++] = cell;
    }
    feosm_part_source source = {&ledger->model->sectors, count, list, member, .id = 1};
    feosm_part_create(ledger->model, setup, &source, local, &ledger->part, err);
done:
    feosm_free(list);
    feosm_free(member);
    feosm_free(marked);
    return err->status;
}

/* A sector is a junction if two of its channels differ in more than their facet. */
static feosm_status find_junctions(feosm_ledger *ledger, feosm_error *err)
{
    const channel **first = FEOSM_NEW(const channel *, ledger->part->n, err);
    uint8_t *junction = FEOSM_NEW(uint8_t, ledger->part->n, err);
    channel *end = ledger->channels + (err->status ? 0 : ledger->n_channels);
    for (const channel *c = ledger->channels; c != end; c++)
        for (int k = 0; k < (c->from < 0 ? 1 : 2); k++) {
            feosm_index node = k ? c->from : c->to;
            const channel *other = first[node] ? first[node] : c;
            first[node] = other;
            if (other->owner != c->owner || other->from != c->from || other->to != c->to)
                junction[node] = 1;
        }
    for (channel *c = ledger->channels; c != end; c++)
        c->ambiguous = junction[c->to] || c->from == c->to || (c->from >= 0 && junction[c->from]);
    feosm_free(junction);
    feosm_free(first);
    return err->status;
}

/* Until the sweeps have converged fully, the sectors of a free unknown leave some heat over. It is
 * taken from the best conductor, whose residual is the least sure. Returns the count of branches.
 */
static size_t add_drains(const feosm_ledger *ledger, const feosm_physics *physics,
                         feosm_branch *branches, feosm_error *err)
{
    const feosm_model *model = ledger->model;
    feosm_index *drain = NULL; /* by unknown: its branch */
    double *best = FEOSM_NEW(double, 2 * ledger->n_channels, err);
    size_t count = 0;
    for (size_t i = 0; i < 2 * ledger->n_channels && !err->status; i++) {
        const channel *c = &ledger->channels[i / 2];
        feosm_index dof = ledger->part->dof[c->to];
        if (model->fixed[dof]) continue;
        if (!drain) drain = feosm_indices_create(model->dofs.count, -1, err);
        if (!drain) break;
        if (drain[dof] < 0) drain[dof] = (feosm_index)count++;
        double kappa = physics->media[feosm_model_region_of(model, c->facet.cell[i % 2])].typical;
        if (kappa <= best[drain[dof]]) continue;
        best[drain[dof]] = kappa;
        branches[drain[dof]] = feosm_conductor(i % 2 ? c->from : c->to, -1, c->area);
    }
    feosm_free(best);
    feosm_free(drain);
    return count;
}

static feosm_status connect(feosm_ledger *ledger, const feosm_physics *physics,
                            const feosm_index *local, feosm_error *err)
{
    const feosm_model *model = ledger->model;
    const feosm_index *sector = model->sectors.of_corner;
    feosm_branch *branches = FEOSM_NEW(feosm_branch, 2 * ledger->n_channels, err);
    ledger->term_node = FEOSM_NEW(feosm_index, model->links.n_terms, err);
    if (err->status) goto done;
    for (size_t t = 0; t < model->links.n_terms; t++)
        ledger->term_node[t] = local[sector[model->links.terms[t].corner]];
    for (size_t i = 0; i < ledger->n_channels; i++) {
        channel *c = &ledger->channels[i];
        c->to = local[sector[c->to]];
        if (c->from >= 0) c->from = local[sector[c->from]];
        branches[i] = feosm_conductor(c->to, c->from, c->area);
    }
    feosm_branch *drains = branches + ledger->n_channels;
    ledger->n_drains = add_drains(ledger, physics, drains, err);
    ledger->drains = feosm_duplicate(drains, ledger->n_drains, sizeof *drains, err);
    size_t count = ledger->n_channels + ledger->n_drains;
    if (!err->status && !find_junctions(ledger, err))
        feosm_network_create(ledger->part->n, branches, count, &ledger->network, err);
done:
    feosm_free(branches);
    return err->status;
}

feosm_status feosm_ledger_create(const feosm_physics *physics, feosm_ledger **out, feosm_error *err)
{
    const feosm_model *model = physics->model;
    feosm_ledger *ledger = *out = FEOSM_NEW(feosm_ledger, 1, err);
    if (!ledger) return err->status;
    ledger->model = model;
    ledger->flows.boundary = FEOSM_NEW(feosm_flow, model->n_boundaries, err);
    ledger->flows.contact = FEOSM_NEW(feosm_flow, model->n_contacts, err);
    ledger->flows.merged_flux = FEOSM_NEW(double *, model->n_contacts, err);
    feosm_index *local = feosm_indices_create(model->sectors.count, -1, err);
    if (!err->status && !list_channels(ledger, err) &&
        !gather_cells(ledger, physics->setup, local, err) &&
        !connect(ledger, physics, local, err)) {
        ledger->T.level = FEOSM_NEW(double, ledger->part->n, err);
        ledger->T.u = FEOSM_NEW(double, ledger->part->n, err);
        ledger->inflow = FEOSM_NEW(double, ledger->part->n, err);
    }
    feosm_free(local);
    if (err->status) {
        feosm_ledger_destroy(ledger);
        *out = NULL;
    }
    return err->status;
}

void feosm_ledger_destroy(feosm_ledger *ledger)
{
    if (!ledger) return;
    for (int c = 0; ledger->flows.merged_flux && c < ledger->model->n_contacts; c++)
        feosm_free(ledger->flows.merged_flux[c]);
    feosm_free(ledger->flows.merged_flux);
    feosm_free(ledger->flows.contact);
    feosm_free(ledger->flows.boundary);
    feosm_free(ledger->inflow);
    feosm_free(ledger->T.u);
    feosm_free(ledger->T.level);
    feosm_network_destroy(ledger->network);
    feosm_free(ledger->drains);
    feosm_free(ledger->channels);
    feosm_free(ledger->term_node);
    feosm_part_destroy(ledger->part);
    feosm_free(ledger);
}

feosm_status feosm_ledger_prepare(feosm_ledger *ledger, feosm_physics *physics, bool new_run,
                                  feosm_error *err)
{
    feosm_conduction_prepare(ledger->part, physics, new_run);
    return feosm_loads_prepare(ledger->part, physics, new_run, err);
}

/* The heat into each sector from all but the channels. Also sums the links' flows. */
static void find_residual(feosm_ledger *ledger, feosm_physics *physics,
                          const feosm_solution *solution)
{
    const feosm_model *model = ledger->model;
    const feosm_part *part = ledger->part;
    for (feosm_index i = 0; i < part->n; i++) {
        ledger->T.level[i] = solution->level[model->body[part->dof[i]]];
        ledger->T.u[i] = solution->u[part->dof[i]];
        ledger->inflow[i] = 0;
    }
    feosm_conduction_inflow(part, physics, ledger->T, ledger->inflow);
    feosm_loads_inflow(part, physics, ledger->T, ledger->inflow, NULL);
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        double heat = link->area * solution->q[l];
        feosm_flow_add(&ledger->flows.contact[link->owner], heat);
        for (feosm_index t = link->start; t < link->end; t++)
            if (ledger->term_node[t] >= 0)
                ledger->inflow[ledger->term_node[t]] -= heat * model->links.terms[t].coefficient;
    }
}

/* The heat through a channel by the flux of the cells beside it. The poorer conductor counts more,
 * as the same error of T makes less of a flux there. */
static double estimate(const channel *c, feosm_physics *physics, const feosm_solution *solution)
{
    double normal[3], flux[3], sum = 0, weights = 0;
    int n_cells = c->from < 0 ? 1 : 2;
    feosm_facet_normal(physics->model->mesh, &c->facet, normal);
    for (int k = 0; k < n_cells; k++) {
        double weight = 1 / feosm_solution_flux(solution, physics, c->facet.cell[k], flux);
        sum -= weight * feosm_dot(flux, normal);
        weights += weight;
    }
    return c->area * sum / weights;
}

/* The least change to the estimates, weighted by area, that balances every sector. */
static void share_residual(feosm_ledger *ledger, feosm_physics *physics,
                           const feosm_solution *solution)
{
    double *excess = ledger->inflow;
    for (size_t i = 0; i < ledger->n_channels; i++) {
        channel *c = &ledger->channels[i];
        c->heat = c->ambiguous ? estimate(c, physics, solution) : 0;
        excess[c->to] += c->heat;
        if (c->from >= 0) excess[c->from] -= c->heat;
    }
    feosm_network_solve(ledger->network, excess);
    ledger->flows.left_over = 0;
    for (size_t i = 0; i < ledger->n_drains; i++)
        ledger->flows.left_over += fabs(ledger->drains[i].rate[0] * excess[ledger->drains[i].a]);
    for (size_t i = 0; i < ledger->n_channels; i++) {
        channel *c = &ledger->channels[i];
        c->heat += c->area * ((c->from < 0 ? 0 : excess[c->from]) - excess[c->to]);
    }
}

static void add_to_balance(feosm_flow flow, double sign, double *net, double *largest)
{
    *net += sign * flow.net;
    *largest = fmax(*largest, feosm_flow_size(flow));
}

const feosm_flows *feosm_ledger_account(feosm_ledger *ledger, feosm_physics *physics,
                                        const feosm_solution *solution)
{
    const feosm_model *model = ledger->model;
    feosm_flows *flows = &ledger->flows;
    memcpy(flows->boundary, solution->tally.boundary, model->n_boundaries * sizeof(feosm_flow));
    memset(flows->contact, 0, model->n_contacts * sizeof(feosm_flow));
    find_residual(ledger, physics, solution);
    share_residual(ledger, physics, solution);
    for (size_t i = 0; i < ledger->n_channels; i++) {
        const channel *c = &ledger->channels[i];
        feosm_flow_add(c->from < 0 ? &flows->boundary[c->owner] : &flows->contact[c->owner],
                       c->heat);
        if (c->from >= 0) flows->merged_flux[c->owner][c->slot] = c->heat / c->area;
    }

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
