#include "fem/conduction.h"

#include "base/machine.h"
#include "fem/element.h"
#include "fem/kernel.h"
#include "mesh/element/basis.h"

typedef struct {
    feosm_physics *physics;
    feosm_temperature T;
    feosm_change change;
    bool new_run;
    double *inflow;
} job;

/* Where a block's conductivity enters its flows. */
typedef enum {
    AS_FACTOR,    /* a scalar at each cell's centre multiplies the weights */
    IN_WEIGHTS,   /* the weights hold it, leaving a factor of 1 */
    IN_POTENTIAL, /* the weights act on the integral of kappa dT at the nodes */
} form;

static form form_of(const feosm_block *block, const feosm_physics *physics)
{
    const feosm_properties *properties = &physics->properties[block->region];
    bool quadratic = feosm_shapes[block->shape].order == 2;
    if (properties->given->thickness) return IN_WEIGHTS;
    if (properties->of_T_only) return quadratic && properties->uses ? IN_POTENTIAL : AS_FACTOR;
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

/* Adds factor w_ab (potential_b - potential_a) to each node a of a cell. */
KERNEL void add_flows(int n, const feosm_index *nodes, const double *weight, double factor,
                      const double *potential, double *restrict inflow)
{
    double gain[FEOSM_MAX_NODES];
    for (int a = 0; a < n; a++) {
        gain[a] = 0;
        for (int b = 0; b < a; b++) {
            double flow = *weight++ * (potential[b] - potential[a]);
            gain[a] += flow;
            gain[b] -= flow;
        }
    }
    for (int a = 0; a < n; a++)
        inflow[nodes[a]] += factor * gain[a];
}

/* ---- The conductivity ---- */

/* The weights of a block's cell with the conductivity in them or, given a change, with its
 * derivative. T.u may be NULL if the conductivity does not read T. */
static void fold_cell(const feosm_block *block, feosm_index i, feosm_physics *physics,
                      feosm_temperature T, const feosm_change *change, double *weights)
{
    const feosm_index *nodes = block->nodes + i * block->n_nodes;
    double u[FEOSM_MAX_NODES], dT[FEOSM_MAX_NODES];
    gather(block->n_nodes, nodes, T.u, u);
    gather(block->n_nodes, nodes, change ? change->T : NULL, dT);
    feosm_change local = {.T = dT, .parameters = change ? change->parameters : NULL};
    feosm_element_conductances(physics, block->cells[i], T.u ? T.level[nodes[0]] : 0, u,
                               change ? &local : NULL, weights);
}

static void fold(const feosm_block *block, feosm_physics *physics, feosm_temperature T)
{
    for (feosm_index i = 0; i < block->count; i++)
        fold_cell(block, i, physics, T, NULL, block->weights + i * block->n_pairs);
}

static void prepare_block(const feosm_block *block, void *context)
{
    const job *work = context;
    unsigned uses = work->physics->properties[block->region].uses;
    if (form_of(block, work->physics) == IN_WEIGHTS && !(uses & FEOSM_USES_T) &&
        (work->new_run || (uses & FEOSM_USES_TIME)))
        fold(block, work->physics, work->T);
}

void feosm_conduction_prepare(const feosm_part *part, feosm_physics *physics, bool new_run)
{
    feosm_part_run(part, prepare_block, &(job){.physics = physics, .new_run = new_run});
}

static feosm_point centre_point(const feosm_block *block, feosm_index i,
                                const feosm_physics *physics, double T)
{
    feosm_point at = {.t = physics->step.time, .T = T};
    feosm_cell_centre(physics->model->mesh, block->cells[i], at.x);
    return at;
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
        fold(block, physics, T);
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

/* ---- Heat flows, and their derivatives ---- */

/* The potential is the integral of kappa dT from the cell's mean temperature. */
KERNEL void add_potential_inflow(const feosm_block *block, int n, const job *work)
{
    const feosm_properties properties = work->physics->properties[block->region];
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double u[FEOSM_MAX_NODES], potential[FEOSM_MAX_NODES];
        gather(n, nodes, work->T.u, u);
        double mean = mean_of(n, u), from = work->T.level[nodes[0]] + mean;
        for (int a = 0; a < n; a++) {
            double rise = u[a] - mean, sum = 0;
            for (int g = 0; g < 2; g++)
                sum +=
                    scalar_at(block, i, work->physics, &properties, from + FEOSM_GAUSS[g] * rise);
            potential[a] = rise * sum;
        }
        add_flows(n, nodes, block->weights + i * block->n_pairs, 0.5, potential, work->inflow);
    }
}

KERNEL void add_potential_derivative(const feosm_block *block, int n, const job *work)
{
    const feosm_properties properties = work->physics->properties[block->region];
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double u[FEOSM_MAX_NODES], dT[FEOSM_MAX_NODES], potential[FEOSM_MAX_NODES];
        gather(n, nodes, work->T.u, u);
        gather(n, nodes, work->change.T, dT);
        double mean = mean_of(n, u), d_mean = mean_of(n, dT);
        for (int a = 0; a < n; a++) {
            double rise = u[a] - mean, d_rise = dT[a] - d_mean;
            potential[a] = 0;
            for (int g = 0; g < 2; g++) {
                double T = work->T.level[nodes[0]] + mean + FEOSM_GAUSS[g] * rise;
                potential[a] += d_rise * scalar_at(block, i, work->physics, &properties, T) +
                                rise * scalar_derivative(block, i, work, &properties, T,
                                                         d_mean + FEOSM_GAUSS[g] * d_rise);
            }
        }
        add_flows(n, nodes, block->weights + i * block->n_pairs, 0.5, potential, work->inflow);
    }
}

/* Conduction with the conductivity held fixed, driven by the differences of `u`. */
KERNEL void add_inflow(const feosm_block *block, int n, const double *kappa,
                       const double *restrict u, double *restrict inflow)
{
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double at[FEOSM_MAX_NODES];
        for (int a = 0; a < n; a++)
            at[a] = u[nodes[a]];
        add_flows(n, nodes, block->weights + i * (n * (n - 1) / 2), kappa[i], at, inflow);
    }
}

/* What the change of the conductivity adds to that. */
KERNEL void add_conductivity_change(const feosm_block *block, int n, const job *work)
{
    const feosm_properties *properties = &work->physics->properties[block->region];
    bool folded = form_of(block, work->physics) == IN_WEIGHTS;
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double u[FEOSM_MAX_NODES], dT[FEOSM_MAX_NODES], weights[FEOSM_MAX_PAIRS];
        gather(n, nodes, work->T.u, u);
        if (folded) {
            fold_cell(block, i, work->physics, work->T, &work->change, weights);
            add_flows(n, nodes, weights, 1, u, work->inflow);
            continue;
        }
        gather(n, nodes, work->change.T, dT);
        double T = work->T.level[nodes[0]] + mean_of(n, u);
        add_flows(n, nodes, block->weights + i * block->n_pairs,
                  scalar_derivative(block, i, work, properties, T, mean_of(n, dT)), u,
                  work->inflow);
    }
}

FEOSM_VECTORISED
static void inflow_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    if (form_of(block, work->physics) == IN_POTENTIAL) {
        FOR_NODE_COUNT(add_potential_inflow, block, work);
        return;
    }
    block_conductivity(block, work->physics, work->T, kappa);
    FOR_NODE_COUNT(add_inflow, block, kappa, work->T.u, work->inflow);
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
        FOR_NODE_COUNT(add_inflow, block, kappa, work->change.T, work->inflow);
    }
    if (work->change.parameters || (work->physics->properties[block->region].uses & FEOSM_USES_T))
        FOR_NODE_COUNT(add_conductivity_change, block, work);
}

void feosm_conduction_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                             double *inflow)
{
    feosm_part_run(part, inflow_of_block, &(job){.physics = physics, .T = T, .inflow = inflow});
}

void feosm_conduction_derivative(const feosm_part *part, feosm_physics *physics,
                                 feosm_temperature T, feosm_change change, double *inflow)
{
    feosm_part_run(part, derivative_of_block,
                   &(job){.physics = physics, .T = T, .change = change, .inflow = inflow});
}
