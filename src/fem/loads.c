#include "fem/loads.h"

#include "base/machine.h"

/* The step of T in difference quotients, K. */
static const double NUDGE = 1e-4;

/* Heat given as a density, and as a total to be spread evenly over `measure`. */
typedef struct {
    const feosm_law *density, *total;
    double measure;
} supply;

static supply supply_of_region(const feosm_physics *physics, int region)
{
    const feosm_properties *properties = &physics->properties[region];
    return (supply){properties->given->source, properties->given->power, properties->measure};
}

static supply supply_of_boundary(const feosm_physics *physics, int boundary)
{
    const feosm_boundary *given = &physics->setup->boundaries[boundary];
    return (supply){given->heat_flux, given->heat_flow,
                    physics->model->boundaries[boundary].measure};
}

/* The laws that read T, or those that do not. */
static supply select_supply(supply all, bool with_T)
{
    if (feosm_law_reads_T(all.density) != with_T) all.density = NULL;
    if (feosm_law_reads_T(all.total) != with_T) all.total = NULL;
    return all;
}

static double supplied(feosm_physics *physics, const supply *heat, const feosm_point *at)
{
    double sum = 0;
    if (heat->density) sum += feosm_physics_value(physics, heat->density, at, FEOSM_FINITE, 0);
    if (heat->total)
        sum += feosm_physics_value(physics, heat->total, at, FEOSM_FINITE, 0) / heat->measure;
    return sum;
}

static unsigned supply_uses(const supply *heat)
{
    return feosm_law_uses(heat->density) | feosm_law_uses(heat->total);
}

/* Integrates at interior points, so that a law may jump along the mesh's lines. */
static void integrate_supply(feosm_physics *physics, const supply *heat,
                             const feosm_element *element, const feosm_index *nodes, double *sums)
{
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    int n_samples = feosm_element_sample(element, FEOSM_RULE_STANDARD, samples);
    for (const feosm_sample *s = samples; s < samples + n_samples; s++) {
        feosm_point at = feosm_physics_point(physics, s->x, 0);
        double part =
            s->weight * feosm_model_sweep(physics->model, s->x) * supplied(physics, heat, &at);
        for (int a = 0; a < feosm_shapes[element->shape].n_nodes; a++)
            sums[nodes[a]] += part * s->N[a];
    }
}

typedef struct {
    feosm_physics *physics;
    const supply *heat;
    int region;
    double *sums;
} supply_job;

static void integrate_block(const feosm_block *block, void *context)
{
    const supply_job *job = context;
    for (feosm_index i = 0; block->region == job->region && i < block->count; i++) {
        feosm_element cell;
        feosm_mesh_cell(job->physics->model->mesh, block->cells[i], &cell);
        integrate_supply(job->physics, job->heat, &cell, block->nodes + i * block->n_nodes,
                         job->sums);
    }
}

static feosm_status prepare_load(const feosm_part *part, feosm_physics *physics, supply heat,
                                 bool new_run, feosm_nodal_weights *nodal, feosm_error *err)
{
    heat = select_supply(heat, false);
    if (!heat.density && !heat.total) return FEOSM_OK;
    if (!new_run && !(supply_uses(&heat) & FEOSM_USES_TIME)) return FEOSM_OK;
    if (!nodal->load) nodal->load = FEOSM_NEW(double, nodal->count, err);
    if (!nodal->load) return err->status;
    if (!(supply_uses(&heat) & FEOSM_USES_POSITION)) {
        double density = supplied(physics, &heat, &(feosm_point){.t = physics->step.time});
        for (feosm_index i = 0; i < nodal->count; i++)
            nodal->load[i] = density * nodal->measure[i];
        return FEOSM_OK;
    }
    double *sums = FEOSM_NEW(double, part->n, err);
    if (!sums) return err->status;
    if (nodal->surface.count == 0)
        feosm_part_run(part, integrate_block, &(supply_job){physics, &heat, nodal->owner, sums});
    for (feosm_index f = 0; f < nodal->surface.count; f++) {
        const feosm_facet *facet = &nodal->surface.facets[f];
        feosm_element side;
        feosm_mesh_side(part->model->mesh, facet->cell[0], facet->side[0], &side);
        integrate_supply(physics, &heat, &side, nodal->facet_nodes + FEOSM_MAX_SIDE_NODES * f,
                         sums);
    }
    for (feosm_index i = 0; i < nodal->count; i++)
        nodal->load[i] = sums[nodal->nodes[i]];
    feosm_free(sums);
    return FEOSM_OK;
}

static double checked_capacity(feosm_physics *physics, const feosm_material *given,
                               const feosm_point *at)
{
    return feosm_physics_value(physics, given->density, at, FEOSM_POSITIVE, 1) *
           feosm_physics_value(physics, given->specific_heat, at, FEOSM_POSITIVE, 1);
}

static feosm_status prepare_storage(const feosm_part *part, feosm_physics *physics,
                                    feosm_nodal_weights *nodal, feosm_error *err)
{
    if (!nodal->T_old) nodal->T_old = FEOSM_NEW(double, nodal->count, err);
    if (!nodal->stored_before) nodal->stored_before = FEOSM_NEW(double, nodal->count, err);
    if (!nodal->capacity) nodal->capacity = FEOSM_NEW(double, nodal->count, err);
    if (err->status) return err->status;
    const feosm_step *step = &physics->step;
    const feosm_properties *properties = &physics->properties[nodal->owner];
    unsigned uses = feosm_capacity_uses(properties->given);
    double constant = uses ? 0 : feosm_capacity(properties->given, &(feosm_point){0});
#pragma omp parallel for if (nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++) {
        feosm_index dof = part->dof[nodal->nodes[i]];
        feosm_point at = feosm_part_point(part, physics, uses, nodal->nodes[i], step->T_old[dof]);
        nodal->T_old[i] = at.T;
        nodal->capacity[i] = uses ? checked_capacity(physics, properties->given, &at) : constant;
        double rise = 0;
        if (step->rate[1] != 0)
            rise = uses & FEOSM_USES_T
                       ? feosm_enthalpy_rise(&properties->enthalpy, &at, step->T_older[dof])
                       : nodal->capacity[i] * (at.T - step->T_older[dof]);
        nodal->stored_before[i] = step->rate[1] * rise;
    }
    return FEOSM_OK;
}

feosm_status feosm_loads_prepare(feosm_part *part, feosm_physics *physics, bool new_run,
                                 feosm_error *err)
{
    for (int r = 0; r < part->n_regions && !err->status; r++) {
        feosm_nodal_weights *nodal = &part->regions[r];
        prepare_load(part, physics, supply_of_region(physics, nodal->owner), new_run, nodal, err);
        if (physics->step.rate[0] > 0) prepare_storage(part, physics, nodal, err);
    }
    for (int b = 0; b < part->n_boundaries && !err->status; b++) {
        feosm_nodal_weights *nodal = &part->boundaries[b];
        prepare_load(part, physics, supply_of_boundary(physics, nodal->owner), new_run, nodal, err);
    }
    return err->status;
}

/* The terms of one region or boundary that depend on T, other than storage. */
typedef struct {
    supply heat;
    const feosm_law *reaction;
    const feosm_boundary *boundary; /* NULL in a region */
    unsigned uses;
    bool any;
} exchange;

static exchange exchange_of(const feosm_physics *physics, const feosm_nodal_weights *nodal)
{
    exchange e = {0};
    if (nodal->surface.count) {
        e.heat = supply_of_boundary(physics, nodal->owner);
        e.boundary = &physics->setup->boundaries[nodal->owner];
        e.uses = FEOSM_USES_POSITION;
        e.any = e.boundary->convection_h || e.boundary->emissivity;
    } else {
        e.heat = supply_of_region(physics, nodal->owner);
        e.reaction = physics->properties[nodal->owner].given->reaction;
    }
    e.heat = select_supply(e.heat, true);
    e.uses |= supply_uses(&e.heat) | feosm_law_uses(e.reaction);
    e.any = e.any || e.reaction || e.heat.density || e.heat.total;
    return e;
}

/* Odd in T, so that an iterate below absolute zero is still pushed the right way. */
static double fourth_power(double T)
{
    return T * T * T * fabs(T);
}

/* The heat gained, by area or volume. `linear` is its slope if the coefficients are held fixed. */
static double exchanged(feosm_physics *physics, const exchange *e, const feosm_point *at,
                        double *linear)
{
    double gain = supplied(physics, &e->heat, at);
    *linear = e->reaction ? feosm_physics_value(physics, e->reaction, at, FEOSM_FINITE, 0) : 0;
    gain -= *linear * at->T;
    const feosm_boundary *given = e->boundary;
    if (given && given->convection_h) {
        *linear = feosm_physics_value(physics, given->convection_h, at, FEOSM_NOT_NEGATIVE, 0);
        double ambient =
            feosm_physics_value(physics, given->convection_ambient, at, FEOSM_FINITE, at->T);
        gain += *linear * (ambient - at->T);
    }
    if (given && given->emissivity) {
        double offset = physics->setup->kelvin_offset, T = at->T + offset;
        double factor = FEOSM_STEFAN_BOLTZMANN *
                        feosm_physics_value(physics, given->emissivity, at, FEOSM_FRACTION, 0);
        double ambient =
            feosm_physics_value(physics, given->radiation_ambient, at, FEOSM_FINITE, at->T) +
            offset;
        gain += factor * (fourth_power(ambient) - fourth_power(T));
        *linear += 4 * factor * T * T * fabs(T);
    }
    return gain;
}

static inline double stored(const feosm_part *part, const feosm_physics *physics,
                            const feosm_nodal_weights *nodal, unsigned uses, feosm_index i,
                            feosm_temperature T)
{
    feosm_index node = nodal->nodes[i];
    double rise = nodal->capacity[i] * (T.level[node] - nodal->T_old[i] + T.u[node]);
    if (uses & FEOSM_USES_T) {
        feosm_point at = feosm_part_point(part, physics, uses, node, T.level[node] + T.u[node]);
        rise =
            feosm_enthalpy_rise(&physics->properties[nodal->owner].enthalpy, &at, nodal->T_old[i]);
    }
    return nodal->measure[i] * (physics->step.rate[0] * rise + nodal->stored_before[i]);
}

/* `gained` and `kept` may be NULL. Their sums need one thread, to come in a fixed order. */
static void add_nodal(const feosm_part *part, feosm_physics *physics,
                      const feosm_nodal_weights *nodal, feosm_temperature T, double *inflow,
                      feosm_flow *gained, feosm_flow *kept)
{
    const exchange e = exchange_of(physics, nodal);
    if (!e.any && !nodal->load && !nodal->T_old) return;
    unsigned uses = nodal->T_old ? feosm_capacity_uses(physics->properties[nodal->owner].given) : 0;
#pragma omp parallel for if (!gained && nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++) {
        feosm_index node = nodal->nodes[i];
        double gain = nodal->load ? nodal->load[i] : 0, linear = 0;
        if (e.any) {
            feosm_point at =
                feosm_part_point(part, physics, e.uses, node, T.level[node] + T.u[node]);
            double heat = nodal->measure[i] * exchanged(physics, &e, &at, &linear);
            if (gained) gained->gross += fabs(gain) + fabs(heat) - fabs(gain + heat);
            gain += heat;
        }
        double storage = nodal->T_old ? stored(part, physics, nodal, uses, i, T) : 0;
        if (inflow) inflow[node] += gain - storage;
        if (gained) feosm_flow_add(gained, gain);
        if (kept) feosm_flow_add(kept, storage);
    }
}

void feosm_loads_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                        double *inflow, feosm_tally *tally)
{
    for (int r = 0; r < part->n_regions; r++) {
        int region = part->regions[r].owner;
        add_nodal(part, physics, &part->regions[r], T, inflow,
                  tally ? &tally->source[region] : NULL, tally ? &tally->storage[region] : NULL);
    }
    for (int b = 0; b < part->n_boundaries; b++)
        add_nodal(part, physics, &part->boundaries[b], T, inflow,
                  tally ? &tally->boundary[part->boundaries[b].owner] : NULL, NULL);
}

static bool coefficients_read_T(const exchange *e)
{
    const feosm_boundary *given = e->boundary;
    return (e->uses & FEOSM_USES_T) || (given && (feosm_law_reads_T(given->convection_h) ||
                                                  feosm_law_reads_T(given->convection_ambient) ||
                                                  feosm_law_reads_T(given->emissivity) ||
                                                  feosm_law_reads_T(given->radiation_ambient)));
}

static void add_slopes(const feosm_part *part, feosm_physics *physics,
                       const feosm_nodal_weights *nodal, feosm_temperature T, double *slope)
{
    const exchange e = exchange_of(physics, nodal);
    if (!e.any && !nodal->T_old) return;
    const feosm_material *stores = nodal->T_old ? physics->properties[nodal->owner].given : NULL;
    unsigned uses = stores ? feosm_capacity_uses(stores) : 0;
    bool differentiate = coefficients_read_T(&e);
#pragma omp parallel for if (nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++) {
        feosm_index node = nodal->nodes[i];
        feosm_point at =
            feosm_part_point(part, physics, e.uses | uses, node, T.level[node] + T.u[node]);
        double rate = 0, unused = 0;
        if (stores)
            rate =
                physics->step.rate[0] *
                (uses & FEOSM_USES_T ? checked_capacity(physics, stores, &at) : nodal->capacity[i]);
        double linear = 0, gain = e.any ? exchanged(physics, &e, &at, &linear) : 0;
        at.T += NUDGE;
        if (differentiate) linear = (gain - exchanged(physics, &e, &at, &unused)) / NUDGE;
        slope[node] += nodal->measure[i] * (rate + fmax(linear, 0));
    }
}

bool feosm_loads_have_slope(const feosm_part *part, const feosm_physics *physics)
{
    bool any = false;
    for (int r = 0; r < part->n_regions; r++)
        any = any || part->regions[r].T_old || exchange_of(physics, &part->regions[r]).any;
    for (int b = 0; b < part->n_boundaries; b++)
        any = any || exchange_of(physics, &part->boundaries[b]).any;
    return any;
}

void feosm_loads_slope(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                       double *slope)
{
    for (int r = 0; r < part->n_regions; r++)
        add_slopes(part, physics, &part->regions[r], T, slope);
    for (int b = 0; b < part->n_boundaries; b++)
        add_slopes(part, physics, &part->boundaries[b], T, slope);
}
