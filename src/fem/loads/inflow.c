/* The heat that loads bring to the nodes, and its derivative. */
#include "fem/loads.h"

#include "base/machine.h"
#include "fem/loads/response.h"
#include "formula/tree.h"

#include <string.h>

static feosm_flow *flow_of(const feosm_site *site, const feosm_tally *tally, feosm_load_kind kind)
{
    if (!tally) return NULL;
    int region = site->load->support.region;
    if (region < 0) return &tally->boundary[site->nodal->owner];
    return &(kind == FEOSM_STORAGE ? tally->storage : tally->source)[region];
}

/* Passes heat by the site's nodes on. The tally needs one thread, to be summed in a fixed order. */
static void deliver(const feosm_site *site, feosm_load_kind kind, const double *heat,
                    double *inflow, feosm_tally *tally)
{
    const feosm_nodal_weights *nodal = site->nodal;
    double sign = kind == FEOSM_STORAGE ? -1 : 1;
    feosm_flow *flow = flow_of(site, tally, kind);
    for (feosm_index i = 0; flow && i < nodal->count; i++)
        feosm_flow_add(flow, heat[i]);
    if (!inflow) return;
#pragma omp parallel for if (nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < nodal->count; i++)
        inflow[nodal->nodes[i]] += sign * heat[i];
}

/* The power that storage term k takes at a node, for a weight and a factor of 1. */
static inline double stored(const feosm_site *site, const feosm_physics *physics, int k,
                            feosm_index i, feosm_temperature T)
{
    const feosm_load_term *term = &site->load->terms[k];
    feosm_index node = site->nodal->nodes[i];
    double rise = term->factors.response
                      ? feosm_response_rise(site, physics, term, i, site->T_old[i],
                                            T.level[node] + T.u[node], NULL)
                      : T.level[node] - site->T_old[i] + T.u[node];
    return physics->step.rate[0] * rise + physics->step.rate[1] * site->rise_before[k][i];
}

/* What multiplies the weights of term k, in the site's workspace; NULL for all 1. */
static const double *evaluate(const feosm_site *site, feosm_physics *physics, int k,
                              feosm_temperature T)
{
    const feosm_load_term *term = &site->load->terms[k];
    if (term->kind != FEOSM_STORAGE && !term->factors.response) return NULL;
#pragma omp parallel for if (site->nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < site->nodal->count; i++)
        site->values[i] =
            term->kind == FEOSM_STORAGE
                ? stored(site, physics, k, i, T)
                : feosm_response_value(site, physics, term, i, feosm_site_temperature(site, T, i));
    return site->values;
}

static void add_heat(const feosm_site *site, feosm_physics *physics, feosm_load_kind kind,
                     feosm_temperature T, double *inflow, feosm_tally *tally)
{
    memset(site->sum, 0, site->nodal->count * sizeof *site->sum);
    for (int k = 0; k < site->n_terms; k++) {
        const feosm_load_term *term = &site->load->terms[k];
        if (term->kind == kind && term->factor != 0)
            feosm_site_add(site, feosm_site_weights(site, k), term->factor,
                           evaluate(site, physics, k, T), site->sum);
    }
    deliver(site, kind, site->sum, inflow, tally);
}

/* Checks the coefficients that read T and must keep a sign. */
static void check_coefficients(const feosm_site *site, feosm_physics *physics, feosm_temperature T)
{
    for (int k = 0; k < site->load->n_inputs; k++) {
        const feosm_load_input *input = &site->load->inputs[k];
        if (input->kind != FEOSM_EXCHANGE || input->range == FEOSM_FINITE ||
            !feosm_law_reads_T(input->law))
            continue;
        for (feosm_index i = 0; i < site->nodal->count; i++) {
            feosm_point at =
                feosm_site_point(site, physics, input->law, i, feosm_site_temperature(site, T, i));
            feosm_physics_value(physics, input->law, &at, input->range, 0);
        }
    }
}

void feosm_loads_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                        double *inflow, feosm_tally *tally)
{
    for (int s = 0; s < part->loads->count; s++) {
        const feosm_site *site = &part->loads->sites[s];
        check_coefficients(site, physics, T);
        if (site->supply) deliver(site, FEOSM_SUPPLY, site->supply, inflow, tally);
        if (feosm_site_has(site, FEOSM_EXCHANGE))
            add_heat(site, physics, FEOSM_EXCHANGE, T, inflow, tally);
        if (feosm_site_keeps_heat(site, physics))
            add_heat(site, physics, FEOSM_STORAGE, T, inflow, tally);
    }
}

static double stored_derivative(const feosm_site *site, feosm_physics *physics,
                                const feosm_load_term *term, feosm_index i, double T,
                                const feosm_change *change)
{
    const feosm_step *step = &physics->step;
    feosm_index node = site->nodal->nodes[i];
    double rate = 0;
    if (change->T)
        rate = (step->rate[0] + physics->shift) * feosm_response_value(site, physics, term, i, T) *
               change->T[node];
    if (step->rate[0] == 0 || !(change->T_old || change->T_older || change->parameters))
        return rate;
    feosm_index dof = site->part->dof[node];
    double old = site->T_old[i], older = step->rate[1] != 0 ? step->T_older[dof] : old;
    if (change->T_old)
        rate += (step->rate[1] - step->rate[0]) *
                feosm_response_value(site, physics, term, i, old) * change->T_old[dof];
    if (change->T_older)
        rate -= step->rate[1] * feosm_response_value(site, physics, term, i, older) *
                change->T_older[dof];
    if (!change->parameters || !term->factors.response || !term->factors.response->reads_parameters)
        return rate;
    const feosm_direction along = {.parameters = change->parameters};
    return rate + step->rate[0] * feosm_response_rise(site, physics, term, i, old, T, &along) +
           step->rate[1] * feosm_response_rise(site, physics, term, i, older, old, &along);
}

/* The derivative of what `evaluate` gives. */
static const double *differentiate(const feosm_site *site, feosm_physics *physics,
                                   const feosm_load_term *term, feosm_temperature T,
                                   const feosm_change *change)
{
#pragma omp parallel for if (site->nodal->count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < site->nodal->count; i++) {
        double now = feosm_site_temperature(site, T, i),
               dT = change->T ? change->T[site->nodal->nodes[i]] : 0;
        site->values[i] =
            term->kind == FEOSM_STORAGE
                ? stored_derivative(site, physics, term, i, now, change)
                : feosm_response_derivative(site, physics, term, i, now, dT, change->parameters);
    }
    return site->values;
}

/* Adds what the parameters change through the factor and the weights of term k. */
static feosm_status add_by_parameters(feosm_site *site, feosm_physics *physics, int k,
                                      feosm_temperature T, const double *parameters, double *sum,
                                      feosm_error *err)
{
    const feosm_load_term *term = &site->load->terms[k];
    const feosm_direction along = {.parameters = parameters};
    const double *values = evaluate(site, physics, k, T);
    double rate = feosm_term_factor(site->load, term, &(feosm_point){.t = 0}, &along);
    feosm_site_add(site, feosm_site_weights(site, k), rate, values, sum);
    if (!term->factors.space || !term->factors.space->reads_parameters) return FEOSM_OK;
    feosm_weights rates = {0};
    if (!feosm_site_make_weights(site, physics, k, &along, &rates, err))
        feosm_site_add(site, rates, term->factor, values, sum);
    feosm_weights_release(&rates);
    return err->status;
}

static feosm_status add_derivative(feosm_site *site, feosm_physics *physics, feosm_load_kind kind,
                                   feosm_temperature T, const feosm_change *change, double *inflow,
                                   feosm_tally *tally, feosm_error *err)
{
    if (!site->sum) site->sum = FEOSM_NEW(double, site->nodal->count, err);
    if (!site->sum) return err->status;
    memset(site->sum, 0, site->nodal->count * sizeof *site->sum);
    bool brings_heat = kind != FEOSM_STORAGE || feosm_site_keeps_heat(site, physics);
    for (int k = 0; k < site->n_terms && !err->status; k++) {
        const feosm_load_term *term = &site->load->terms[k];
        if (term->kind != kind) continue;
        if (kind == FEOSM_STORAGE || term->factors.response)
            feosm_site_add(site, feosm_site_weights(site, k), term->factor,
                           differentiate(site, physics, term, T, change), site->sum);
        if (change->parameters && brings_heat)
            add_by_parameters(site, physics, k, T, change->parameters, site->sum, err);
    }
    deliver(site, kind, site->sum, inflow, tally);
    return err->status;
}

feosm_status feosm_loads_derivative(const feosm_part *part, feosm_physics *physics,
                                    feosm_temperature T, const feosm_change *change,
                                    double *d_inflow, feosm_tally *d_tally, feosm_error *err)
{
    for (int s = 0; s < part->loads->count; s++) {
        feosm_site *site = &part->loads->sites[s];
        const bool changes[] = {[FEOSM_SUPPLY] = site->supply && change->parameters,
                                [FEOSM_EXCHANGE] = feosm_site_has(site, FEOSM_EXCHANGE),
                                [FEOSM_STORAGE] = feosm_storage_rate(physics) != 0 &&
                                                  feosm_site_store(site, physics)};
        for (feosm_load_kind kind = FEOSM_SUPPLY; kind <= FEOSM_STORAGE && !err->status; kind++)
            if (changes[kind])
                add_derivative(site, physics, kind, T, change, d_inflow, d_tally, err);
    }
    return err->status;
}

void feosm_loads_capacity(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                          const double *dT, double *heat)
{
    for (int s = 0; s < part->loads->count; s++) {
        feosm_site *site = &part->loads->sites[s];
        if (!feosm_site_store(site, physics)) continue;
        memset(site->sum, 0, site->nodal->count * sizeof *site->sum);
        for (int k = 0; k < site->n_terms; k++) {
            const feosm_load_term *term = &site->load->terms[k];
            if (term->kind != FEOSM_STORAGE) continue;
#pragma omp parallel for if (site->nodal->count > FEOSM_PARALLEL_WORK)
            for (feosm_index i = 0; i < site->nodal->count; i++)
                site->values[i] = dT[site->nodal->nodes[i]] *
                                  feosm_response_value(site, physics, term, i,
                                                       feosm_site_temperature(site, T, i));
            feosm_site_add(site, feosm_site_weights(site, k), term->factor, site->values,
                           site->sum);
        }
        deliver(site, FEOSM_SUPPLY, site->sum, heat, NULL);
    }
}
