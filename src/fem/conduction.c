#include "fem/conduction.h"

#include "base/machine.h"
#include "fem/cell_flows.h"
#include "fem/element.h"
#include "fem/kernel.h"
#include "fem/potential.h"
#include "mesh/element/basis.h"

typedef struct {
    feosm_physics *physics;
    feosm_temperature T;
    feosm_change change;
    bool new_run;
    const double *potential; /* by node, of the blocks' region; or NULL */
    double *inflow;
} job;

/* Where a block's conductivity enters its flows. */
typedef enum {
    AS_FACTOR,    /* a scalar at each cell's centre multiplies the weights */
    IN_WEIGHTS,   /* the weights hold it, leaving a factor of 1 */
    IN_POTENTIAL, /* the weights act on the integral of kappa dT at the nodes */
} form;

/* Whether its quadratic cells take that last form. */
static bool has_potential(const feosm_properties *properties)
{
    return properties->of_T_only && properties->uses && !properties->given->thickness;
}

static form form_of(const feosm_block *block, const feosm_physics *physics)
{
    const feosm_properties *properties = &physics->properties[block->region];
    bool quadratic = feosm_shapes[block->shape].order == 2;
    if (properties->given->thickness) return IN_WEIGHTS;
    if (properties->of_T_only)
        return quadratic && has_potential(properties) ? IN_POTENTIAL : AS_FACTOR;
    bool reads_T = properties->uses & FEOSM_USES_T;
    return reads_T && !quadratic && !properties->given->tensor_size ? AS_FACTOR : IN_WEIGHTS;
}

KERNEL void gather(int n, const feosm_index *nodes, const double *by_node, double *values)
{
    for (int a = 0; a < n; a++)
        values[a] = by_node ? by_node[nodes[a]] : 0;
}

KERNEL double mean_of(int n, const double *values)
{
    double sum = 0;
    for (int a = 0; a < n; a++)
        sum += values[a];
    return sum * (1.0 / n);
}

/* ---- The conductivity ---- */

static feosm_point centre_point(const feosm_block *block, feosm_index i,
                                const feosm_physics *physics, double T)
{
    feosm_point at = {.t = physics->step.time, .T = T};
    feosm_cell_centre(physics->model->mesh, block->cells[i], at.x);
    return at;
}

/* Puts the conductivity into a block's weights or, given a change, its derivative. T.u may be NULL
 * if the conductivity does not read T. */
static void fold(const feosm_block *block, feosm_physics *physics, feosm_temperature T,
                 const feosm_change *change)
{
    feosm_block_weigh(physics->model, block,
                      &(feosm_medium){physics, block->region, block->nodes, T, change}, NULL);
}

static void prepare_block(const feosm_block *block, void *context)
{
    const job *work = context;
    unsigned uses = work->physics->properties[block->region].uses;
    if (form_of(block, work->physics) == IN_WEIGHTS && !(uses & FEOSM_USES_T) &&
        (work->new_run || (uses & FEOSM_USES_TIME)))
        fold(block, work->physics, work->T, NULL);
}

void feosm_conduction_prepare(const feosm_part *part, feosm_physics *physics, bool new_run)
{
    feosm_part_run(part, prepare_block, &(job){.physics = physics, .new_run = new_run});
}

/* A scalar conductivity in a block's cell. */
KERNEL double scalar_at(const feosm_block *block, feosm_index i, feosm_physics *physics,
                        const feosm_properties *properties, double T)
{
    double kappa = properties->of_T_only ? feosm_curve_value(&properties->curve, T) : NAN;
    if (feosm_is_conductivity(kappa)) return kappa;
    feosm_point at = centre_point(block, i, physics, T);
    return feosm_physics_value(physics, properties->curve.law, &at, FEOSM_POSITIVE,
                               properties->typical);
}

/* Its derivative as T moves by dT, and the parameters at their rates. */
KERNEL double scalar_derivative(const feosm_block *block, feosm_index i, const job *work,
                                const feosm_properties *properties, double T, double dT)
{
    double slope = work->change.parameters ? NAN : feosm_curve_slope(&properties->curve, T);
    if (!isnan(slope)) return slope * dT;
    feosm_point at = centre_point(block, i, work->physics, T);
    return feosm_physics_derivative(work->physics, properties->curve.law, &at,
                                    &(feosm_direction){{.T = dT}, work->change.parameters});
}

KERNEL void centre_conductivities(const feosm_block *block, int n, feosm_physics *physics,
                                  feosm_temperature T, double *restrict kappa)
{
    const feosm_properties *properties = &physics->properties[block->region];
    const feosm_index *nodes = block->nodes;
    double centre[FEOSM_BLOCK_CELLS];
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double u[FEOSM_MAX_NODES];
        gather(n, nodes, T.u, u);
        centre[i] = T.level[nodes[0]] + mean_of(n, u);
    }
    if (properties->of_T_only) feosm_curve_values(&properties->curve, block->count, centre, kappa);
    for (feosm_index i = 0; i < block->count; i++)
        if (!properties->of_T_only || !feosm_is_conductivity(kappa[i]))
            kappa[i] = scalar_at(block, i, physics, properties, centre[i]);
}

FEOSM_VECTORISED
static void block_conductivity(const feosm_block *block, feosm_physics *physics,
                               feosm_temperature T, double *kappa)
{
    const feosm_properties *properties = &physics->properties[block->region];
    bool folded = form_of(block, physics) == IN_WEIGHTS;
    if (properties->uses & FEOSM_USES_T) {
        if (!folded) {
            FOR_NODE_COUNT(centre_conductivities, block, physics, T, kappa);
            return;
        }
        fold(block, physics, T, NULL);
    }
    double factor = folded ? 1 : feosm_curve_value(&properties->curve, 0);
    for (feosm_index i = 0; i < block->count; i++)
        kappa[i] = factor;
}

void feosm_block_conductivity(const feosm_block *block, feosm_physics *physics, feosm_temperature T,
                              double *kappa)
{
    block_conductivity(block, physics, T, kappa);
}

/* ---- Quadratic cells, several at a time ---- */

/* The potential is the integral of kappa dT over a node's rise from the cell's mean temperature.
 * Returns whether the curve gave it in all lanes. */
KERNEL bool potential_from_curve(const feosm_curve *curve, int n, const lanes *mean,
                                 const lanes *rise, lanes *potential)
{
    lane_flags valid = ~(lane_flags){0};
    for (int a = 0; a < n; a++) {
        lanes near = *mean + FEOSM_GAUSS[0] * rise[a], far = *mean + FEOSM_GAUSS[1] * rise[a];
        follow_curve(curve, &near, NULL, &valid);
        follow_curve(curve, &far, NULL, &valid);
        potential[a] = 0.5 * rise[a] * (near + far);
    }
    return valid[0] & valid[1] & valid[2] & valid[3];
}

static void potential_from_law(const feosm_block *block, const group *g, feosm_physics *physics,
                               const lanes *mean, const lanes *rise, lanes *potential)
{
    const feosm_properties *properties = &physics->properties[block->region];
    for (int k = 0; k < LANES; k++)
        for (int a = 0; a < block->n_nodes; a++) {
            double sum = 0;
            for (int q = 0; q < 2; q++)
                sum += scalar_at(block, g->cell[k], physics, properties,
                                 (*mean)[k] + FEOSM_GAUSS[q] * rise[a][k]);
            potential[a][k] = 0.5 * rise[a][k] * sum;
        }
}

/* The mean temperature of each cell, and the rise from it at each node. */
KERNEL void gather_rises(const group *g, int n, feosm_temperature T, lanes *mean, lanes *rise)
{
    lanes level;
    gather_lanes(g->nodes, 1, T.level, &level);
    gather_lanes(g->nodes, n, T.u, rise);
    centre_group(n, rise, mean);
    *mean += level;
}

KERNEL void add_potential_inflow(const feosm_block *block, int n, const job *work)
{
    const feosm_curve curve = work->physics->properties[block->region].curve;
    for (feosm_index first = 0; first < block->count; first += LANES) {
        const group g = group_at(block, n, first);
        lanes mean, rise[FEOSM_MAX_NODES], potential[FEOSM_MAX_NODES];
        gather_rises(&g, n, work->T, &mean, rise);
        if (!curve.cubics || !potential_from_curve(&curve, n, &mean, rise, potential))
            potential_from_law(block, &g, work->physics, &mean, rise, potential);
        add_group_flows(block, n, &g, NULL, potential, work->inflow);
    }
}

/* As the two above, for the potential's derivative. Each of `mean` and `rise` is a value and its
 * change. */
KERNEL bool change_from_curve(const feosm_curve *curve, int n, const lanes mean[2],
                              lanes rise[2][FEOSM_MAX_NODES], lanes *change)
{
    lane_flags valid = ~(lane_flags){0};
    for (int a = 0; a < n; a++) {
        change[a] = (lanes){0};
        UNROLLED (int q = 0; q < 2; q++) {
            lanes kappa = mean[0] + FEOSM_GAUSS[q] * rise[0][a], slope;
            follow_curve(curve, &kappa, &slope, &valid);
            change[a] += 0.5 * (rise[1][a] * kappa +
                                rise[0][a] * slope * (mean[1] + FEOSM_GAUSS[q] * rise[1][a]));
        }
    }
    return valid[0] & valid[1] & valid[2] & valid[3];
}

static void change_from_law(const feosm_block *block, const group *g, const job *work,
                            const lanes mean[2], lanes rise[2][FEOSM_MAX_NODES], lanes *change)
{
    const feosm_properties *properties = &work->physics->properties[block->region];
    for (int k = 0; k < LANES; k++)
        for (int a = 0; a < block->n_nodes; a++) {
            double sum = 0;
            for (int q = 0; q < 2; q++) {
                double T = mean[0][k] + FEOSM_GAUSS[q] * rise[0][a][k];
                double dT = mean[1][k] + FEOSM_GAUSS[q] * rise[1][a][k];
                sum +=
                    rise[1][a][k] * scalar_at(block, g->cell[k], work->physics, properties, T) +
                    rise[0][a][k] * scalar_derivative(block, g->cell[k], work, properties, T, dT);
            }
            change[a][k] = 0.5 * sum;
        }
}

KERNEL void add_potential_derivative(const feosm_block *block, int n, const job *work)
{
    const feosm_curve curve = work->physics->properties[block->region].curve;
    for (feosm_index first = 0; first < block->count; first += LANES) {
        const group g = group_at(block, n, first);
        lanes mean[2], rise[2][FEOSM_MAX_NODES], change[FEOSM_MAX_NODES];
        gather_rises(&g, n, work->T, &mean[0], rise[0]);
        gather_lanes(g.nodes, n, work->change.T, rise[1]);
        centre_group(n, rise[1], &mean[1]);
        if (!curve.cubics || work->change.parameters ||
            !change_from_curve(&curve, n, mean, rise, change))
            change_from_law(block, &g, work, mean, rise, change);
        add_group_flows(block, n, &g, NULL, change, work->inflow);
    }
}

/* ---- Heat flows, and their derivatives ---- */

/* Conduction with the conductivity held fixed, driven by the differences of `u`. NULL stands for a
 * conductivity of 1. */
KERNEL void add_inflow(const feosm_block *block, int n, const double *kappa,
                       const double *restrict u, double *restrict inflow)
{
    if (n > 4) {
        for (feosm_index first = 0; first < block->count; first += LANES) {
            const group g = group_at(block, n, first);
            lanes at[FEOSM_MAX_NODES];
            gather_lanes(g.nodes, n, u, at);
            add_group_flows(block, n, &g, kappa, at, inflow);
        }
        return;
    }
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double at[FEOSM_MAX_NODES];
        for (int a = 0; a < n; a++)
            at[a] = u[nodes[a]];
        add_flows(n, nodes, block->weights + i * (n * (n - 1) / 2), kappa ? kappa[i] : 1, at,
                  inflow);
    }
}

FEOSM_VECTORISED_WIDE
static void conduct(const feosm_block *block, const double *kappa, const double *u, double *inflow)
{
    FOR_NODE_COUNT(add_inflow, block, kappa, u, inflow);
}

/* What the change of a conductivity that the weights hold adds to that. */
static void add_folded_change(const feosm_block *block, const job *work)
{
    double weights[4 * LANES * FEOSM_MAX_PAIRS + LANES];
    const feosm_index run = 4 * FEOSM_MAX_PAIRS / block->n_weights * LANES;
    memset(weights, 0, sizeof weights);
    for (feosm_index first = 0; first < block->count; first += run) {
        feosm_block slice = feosm_block_slice(block, first, run);
        slice.weights = weights;
        fold(&slice, work->physics, work->T, &work->change);
        conduct(&slice, NULL, work->T.u, work->inflow);
    }
}

/* Likewise of one that is a factor. */
KERNEL void add_factor_change(const feosm_block *block, int n, const job *work)
{
    const feosm_properties *properties = &work->physics->properties[block->region];
    const feosm_index *nodes = block->nodes;
    double rates[FEOSM_BLOCK_CELLS];
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double u[FEOSM_MAX_NODES], dT[FEOSM_MAX_NODES];
        gather(n, nodes, work->T.u, u);
        gather(n, nodes, work->change.T, dT);
        const double T = work->T.level[nodes[0]] + mean_of(n, u);
        rates[i] = scalar_derivative(block, i, work, properties, T, mean_of(n, dT));
    }
    conduct(block, rates, work->T.u, work->inflow);
}

FEOSM_VECTORISED
static void inflow_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    if (work->potential) {
        conduct(block, NULL, work->potential, work->inflow);
    } else if (form_of(block, work->physics) == IN_POTENTIAL) {
        FOR_NODE_COUNT(add_potential_inflow, block, work);
    } else {
        block_conductivity(block, work->physics, work->T, kappa);
        conduct(block, kappa, work->T.u, work->inflow);
    }
}

FEOSM_VECTORISED
static void derivative_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    if (form_of(block, work->physics) == IN_POTENTIAL) {
        FOR_NODE_COUNT(add_potential_derivative, block, work);
        return;
    }
    if (work->change.T) {
        block_conductivity(block, work->physics, work->T, kappa);
        conduct(block, kappa, work->change.T, work->inflow);
    }
    if (!work->change.parameters && !(work->physics->properties[block->region].uses & FEOSM_USES_T))
        return;
    if (form_of(block, work->physics) == IN_WEIGHTS)
        add_folded_change(block, work);
    else
        FOR_NODE_COUNT(add_factor_change, block, work);
}

/* Regions can share nodes, so they use the room for their potentials in turn. */
static void inflow_by_regions(const feosm_part *part, job *work, double *room)
{
    for (const feosm_nodal_weights *r = part->regions; r < part->regions + part->n_regions; r++) {
        const feosm_properties *properties = &work->physics->properties[r->owner];
        work->potential = has_potential(properties) &&
                                  feosm_potential_at_nodes(&properties->curve, r, work->T, room)
                              ? room
                              : NULL;
        for (int b = 0; b < part->n_blocks; b++)
            if (part->blocks[b].region == r->owner) inflow_of_block(&part->blocks[b], work);
    }
}

void feosm_conduction_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                             double *inflow)
{
    job work = {.physics = physics, .T = T};
    feosm_error ignored;
    feosm_error_clear(&ignored);
    double *room =
        physics->shortcuts.nodal_potentials ? FEOSM_UNSET(double, part->n, &ignored) : NULL;
    work.inflow = inflow;
    if (room)
        inflow_by_regions(part, &work, room);
    else
        feosm_part_run(part, inflow_of_block, &work);
    feosm_free(room);
}

void feosm_conduction_derivative(const feosm_part *part, feosm_physics *physics,
                                 feosm_temperature T, feosm_change change, double *inflow)
{
    feosm_part_run(part, derivative_of_block,
                   &(job){.physics = physics, .T = T, .change = change, .inflow = inflow});
}
