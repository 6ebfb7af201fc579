#include "accuracy/evidence.h"

#include "accuracy/singular.h"
#include "base/machine.h"

/* Moving a surface by d changes the energy by d q^2/kappa for each unit of its area. */
static void weigh_misfit(const feosm_solution_pair *pair, feosm_evidence *evidence)
{
    const feosm_model *model = pair->transfer->fine;
    /* The fit of a true quadric misses by rounding, which is counted anyway. */
    const double least = 1e-15 * feosm_distance(model->mesh->low, model->mesh->high);
    for (feosm_index i = 0; i < model->mesh->n_surface_facets; i++) {
        const feosm_surface_facet *f = &model->mesh->surface_facets[i];
        if (!(f->misfit > least)) continue;
        double shares[FEOSM_MAX_NODES], flux[3];
        double volume = f->misfit * feosm_facet_lump(model, &f->facet, shares);
        for (int k = 0; k < 2 && f->facet.cell[k] >= 0; k++) {
            double kappa =
                feosm_solution_flux(pair->fine, pair->op->physics, f->facet.cell[k], flux);
            evidence->misfit_energy += volume * feosm_dot(flux, flux) / kappa;
        }
        feosm_element side;
        feosm_mesh_side(model->mesh, f->facet.cell[0], f->facet.side[0], &side);
        evidence->misfit_share += f->misfit * feosm_element_measure(&side) / model->mesh->measure;
    }
}

/* The map weighs the surplus by the diagonal, which in a thin cell is the conductance across it and
 * far too much. So its energy is held to this many times that of the whole change. */
static const double MOST_OF_TRUE_ENERGY = 3;

static feosm_status limit_energy(const feosm_solution_pair *pair, double *energy, feosm_error *err)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_index n = t->fine->dofs.count;
    double *change = FEOSM_NEW(double, 2 * (size_t)n + t->fine->links.count, err), sum = 0;
    double *at_twins = FEOSM_NEW(double, t->coarse->dofs.count, err);
    if (!err->status) {
        double *heat = change + n;
        for (feosm_index dof = 0; dof < t->coarse->dofs.count; dof++)
            at_twins[dof] = pair->coarse->u[dof] + (pair->coarse->level[t->coarse->body[dof]] -
                                                    pair->fine->level[t->fine->body[t->twin[dof]]]);
        feosm_transfer_prolong(t, at_twins, change);
        for (feosm_index dof = 0; dof < n; dof++)
            change[dof] -= pair->fine->u[dof];
        feosm_operator_derivative(pair->op, pair->fine, (feosm_change){.T = change}, NULL, heat,
                                  heat + n, err);
        for (feosm_index dof = 0; dof < n; dof++)
            sum += change[dof] * heat[dof];
        *energy = fmin(*energy, MOST_OF_TRUE_ENERGY * fabs(sum));
    }
    feosm_free(at_twins);
    feosm_free(change);
    return err->status;
}

/* Two fixed temperatures that meet exchange a flow without limit, unless that is on the axis. */
static void find_clashes(const feosm_operator *op, feosm_reading *flows)
{
    for (size_t i = 0; i < op->prescribed.count; i++) {
        const feosm_fixed_node *node = &op->prescribed.nodes[i];
        const double *x = feosm_dof_position(op->model, node->dof);
        if (node->clashes && feosm_model_circumference(op->model, x) > 0)
            flows[node->boundary] = (feosm_reading){.diverges = true, .at = {x[0], x[1], x[2]}};
    }
}

/* Loads are integrated to this share, on any mesh. */
static const double QUADRATURE = 1e-6;

static double quadrature_error(const feosm_law *law, feosm_flow flow)
{
    return feosm_law_uses(law) & FEOSM_USES_POSITION ? QUADRATURE * flow.gross : 0;
}

static void weigh_quadrature(const feosm_solution_pair *pair, feosm_reading *flows)
{
    const feosm_setup *setup = pair->op->physics->setup;
    for (int r = 0; r < setup->n_materials; r++)
        flows[r].quadrature =
            quadrature_error(setup->materials[r].source, pair->fine->tally.source[r]);
    flows += pair->op->model->n_regions;
    for (int b = 0; b < setup->n_boundaries; b++)
        flows[b].quadrature =
            quadrature_error(setup->boundaries[b].heat_flux, pair->flows->boundary[b]);
}

static void read_map(const feosm_solution_pair *pair, const feosm_location *probes,
                     feosm_error_map *map, feosm_evidence *evidence, feosm_error *err)
{
    feosm_singular_points_mark(pair, map);
    feosm_error_map_sum(map, pair->transfer->coarse->mesh);
    evidence->shortfall = map->shortfall;
    evidence->mean = map->mean;
    evidence->energy = map->total_energy;
    for (int i = 0; i < pair->op->physics->setup->n_probes; i++)
        evidence->probes[i] = feosm_reading_of_probe(pair, map, &probes[i]);
    feosm_readings_of_extremes(pair, map, evidence->extremes, err);
}

feosm_status feosm_evidence_gather(const feosm_solution_pair *pair, const feosm_location *probes,
                                   feosm_error_map *map, feosm_evidence *evidence, feosm_error *err)
{
    const feosm_model *model = pair->transfer->coarse;
    int n_probes = pair->op->physics->setup->n_probes;
    *evidence = (feosm_evidence){
        .extremes =
            feosm_allocate(model->n_regions + model->n_boundaries, sizeof *evidence->extremes, err),
        .probes = FEOSM_NEW(feosm_reading, n_probes, err),
        .flows = FEOSM_NEW(feosm_reading, model->n_regions + model->n_boundaries, err)};
    if (err->status || feosm_error_map_create(pair, map, err)) return err->status;
#pragma omp parallel if (pair->transfer->fine->dofs.count > FEOSM_PARALLEL_WORK)
#pragma omp single
    {
#pragma omp task
        weigh_misfit(pair, evidence);
        read_map(pair, probes, map, evidence, err);
    }
    evidence->largest_flow = pair->flows->largest;
    find_clashes(pair->op, evidence->flows + model->n_regions);
    weigh_quadrature(pair, evidence->flows);
    if (err->status || !pair->coarse || !pair->transfer->lines) return err->status;
    return limit_energy(pair, &evidence->energy, err);
}

void feosm_evidence_release(feosm_evidence *evidence)
{
    feosm_free(evidence->extremes);
    feosm_free(evidence->probes);
    feosm_free(evidence->flows);
    *evidence = (feosm_evidence){0};
}
