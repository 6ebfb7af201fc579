/* All of a part's loads that is known before T is. */
#include "fem/loads.h"

#include "base/machine.h"
#include "fem/loads/response.h"

#include <string.h>

static feosm_status prepare_supply(feosm_site *site, feosm_physics *physics, feosm_error *err)
{
    if (!site->supply || feosm_site_weigh(site, physics, FEOSM_SUPPLY, err)) return err->status;
    memset(site->supply, 0, site->nodal->count * sizeof *site->supply);
    for (int k = 0; k < site->n_terms; k++)
        if (site->load->terms[k].kind == FEOSM_SUPPLY)
            feosm_site_add(site, feosm_site_weights(site, k), site->load->terms[k].factor, NULL,
                           site->supply);
    return FEOSM_OK;
}

static feosm_interval take_old_temperatures(feosm_site *site, const feosm_step *step)
{
    double low = INFINITY, high = -INFINITY;
    for (feosm_index i = 0; i < site->nodal->count; i++) {
        double T = site->T_old[i] = step->T_old[site->part->dof[site->nodal->nodes[i]]];
        low = T < low ? T : low;
        high = T > high ? T : high;
    }
    return (feosm_interval){low, high};
}

static feosm_status prepare_storage(feosm_site *site, feosm_physics *physics, feosm_error *err)
{
    const feosm_step *step = &physics->step;
    feosm_index count = site->nodal->count;
    site->stores = false;
    if (!feosm_site_keeps_heat(site, physics)) return FEOSM_OK;
    if (!site->T_old) site->T_old = FEOSM_NEW(double, count, err);
    if (err->status || feosm_site_weigh(site, physics, FEOSM_STORAGE, err)) return err->status;
    feosm_interval range = take_old_temperatures(site, step);
    for (int k = 0; k < site->n_terms; k++) {
        feosm_load_term *term = &site->load->terms[k];
        if (term->kind != FEOSM_STORAGE) continue;
        if (!site->rise_before[k]) site->rise_before[k] = FEOSM_NEW(double, count, err);
        if (err->status || feosm_enthalpy_tabulate(&term->enthalpy, range, physics->reach,
                                                   physics->setup->kelvin_offset, err))
            break;
        if (step->rate[1] == 0) continue;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < count; i++) {
            double older = step->T_older[site->part->dof[site->nodal->nodes[i]]];
            site->rise_before[k][i] =
                feosm_response_rise(site, physics, term, i, older, site->T_old[i], NULL);
        }
    }
    return err->status;
}

/* Checks the laws that must keep a sign: a capacity at the last temperatures, and others unless
 * they read T, which leaves them to feosm_loads_inflow. */
static void check_inputs(const feosm_site *site, feosm_physics *physics, bool new_run)
{
    for (int k = 0; k < site->load->n_inputs; k++) {
        const feosm_load_input *input = &site->load->inputs[k];
        unsigned uses = feosm_law_uses(input->law);
        bool storage = input->kind == FEOSM_STORAGE;
        bool due =
            storage ? site->stores : !(uses & FEOSM_USES_T) && (new_run || uses & FEOSM_USES_TIME);
        if (!due || !uses || input->range == FEOSM_FINITE) continue;
#pragma omp parallel for if (site->nodal->count > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < site->nodal->count; i++) {
            feosm_point at =
                feosm_site_point(site, physics, input->law, i, storage ? site->T_old[i] : 0);
            feosm_physics_value(physics, input->law, &at, input->range, 0);
        }
    }
}

feosm_status feosm_loads_prepare(feosm_part *part, feosm_physics *physics, bool new_run,
                                 feosm_error *err)
{
    new_run = new_run || !part->loads || part->loads->terms != physics->terms;
    if (new_run && feosm_sites_create(part, physics, err)) return err->status;
    for (int s = 0; s < part->loads->count; s++) {
        feosm_site *site = &part->loads->sites[s];
        if (feosm_load_prepare(site->load, &physics->step, err) ||
            prepare_supply(site, physics, err) ||
            feosm_site_weigh(site, physics, FEOSM_EXCHANGE, err) ||
            prepare_storage(site, physics, err))
            break;
        check_inputs(site, physics, new_run);
    }
    return err->status;
}
