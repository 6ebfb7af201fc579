#include "study/results/listing.h"

#include <math.h>

/* A branch that is being filled. */
typedef struct {
    feosm_result_table *table;
    int branch;
    feosm_error *err;
} place;

static place enter(place at, const char *key)
{
    return (place){at.table, feosm_result_branch(at.table, at.branch, key, at.err), at.err};
}

static void put(place at, const char *key, feosm_entry_kind kind, double value)
{
    feosm_result_put(at.table, at.branch, key, kind, value, at.err);
}

static void put_word(place at, const char *key, const char *word)
{
    feosm_result_word(at.table, at.branch, key, word, at.err);
}

static void put_values(place at, feosm_entry_kind kind, const feosm_value *values, int count)
{
    for (int i = 0; i < count; i++)
        put(at, values[i].name, kind, values[i].value);
}

static void put_temperatures(place at, double least, double mean, double most)
{
    put(at, "T_min", FEOSM_TEMPERATURE, least);
    put(at, "T_mean", FEOSM_TEMPERATURE, mean);
    put(at, "T_max", FEOSM_TEMPERATURE, most);
}

static void put_region(place regions, const feosm_region_result *region, double liquid)
{
    place at = enter(regions, region->name);
    put(at, "measure", FEOSM_PROPERTY, region->measure);
    put_temperatures(at, region->T_min, region->T_mean, region->T_max);
    put(at, "source", FEOSM_FLOW, region->source);
    put(at, "storage", FEOSM_FLOW, region->storage);
    if (!isnan(liquid)) put(at, "liquid_fraction", FEOSM_SHARE, liquid);
}

static void put_boundary(place boundaries, const feosm_boundary_result *boundary)
{
    place at = enter(boundaries, boundary->name);
    put(at, "measure", FEOSM_PROPERTY, boundary->measure);
    put(at, "heat_flow", FEOSM_FLOW, boundary->heat_flow);
    put_temperatures(at, boundary->T_min, boundary->T_mean, boundary->T_max);
    put(at, "insulated", FEOSM_FLAG, boundary->insulated);
}

static void put_contact(place contacts, const feosm_contact_result *contact)
{
    place at = enter(contacts, contact->name);
    put(at, "measure", FEOSM_PROPERTY, contact->measure);
    put(at, "heat_flow", FEOSM_FLOW, contact->heat_flow);
    put(at, "T1_mean", FEOSM_TEMPERATURE, contact->T1_mean);
    put(at, "T2_mean", FEOSM_TEMPERATURE, contact->T2_mean);
    put(at, "resistance", FEOSM_PROPERTY, contact->resistance);
    put(at, "p_min", FEOSM_NUMBER, contact->p_min);
    put(at, "p_max", FEOSM_NUMBER, contact->p_max);
}

void feosm_snapshot_list(const feosm_snapshot *step, feosm_result_table *table, int branch,
                         feosm_error *err)
{
    const place top = {table, branch, err};
    place at = enter(top, "regions");
    for (int i = 0; i < step->n_regions; i++)
        put_region(at, &step->regions[i], feosm_snapshot_liquid_fractions(step)[i]);
    at = enter(top, "boundaries");
    for (int i = 0; i < step->n_boundaries; i++)
        put_boundary(at, &step->boundaries[i]);
    at = enter(top, "contacts");
    for (int i = 0; i < step->n_contacts; i++)
        put_contact(at, &step->contacts[i]);
    put_values(enter(top, "probes"), FEOSM_TEMPERATURE, step->probes, step->n_probes);
}

const char *feosm_run_flow_unit(const feosm_run *run)
{
    return run->dimension == 2 && !run->axisymmetric ? "W/m" : "W";
}

void feosm_run_list(const feosm_run *run, feosm_result_table *table, feosm_error *err)
{
    const place at = {table, FEOSM_ROOT, err};
    put_word(at, "name", run->name);
    put(at, "point", FEOSM_NUMBER, run->point);
    put_values(enter(at, "parameters"), FEOSM_NUMBER, run->parameters, run->n_parameters);
    put(at, "converged", FEOSM_FLAG, run->converged);
    if (run->failure) put_word(at, "failure", run->failure);
    put(at, "dimension", FEOSM_NUMBER, run->dimension);
    put(at, "axisymmetric", FEOSM_FLAG, run->axisymmetric);
    put_word(at, "flow_unit", feosm_run_flow_unit(run));
    put(at, "transient", FEOSM_FLAG, run->transient);

    const feosm_snapshot *step = run->last;
    if (!step) return;
    if (run->transient) put(at, "time", FEOSM_NUMBER, step->time);
    put(at, "balance", FEOSM_NUMBER, step->balance);
    feosm_snapshot_list(step, table, FEOSM_ROOT, err);
    const feosm_value error[] = {{"L2", step->error_L2}, {"max", step->error_max}};
    if (!isnan(step->error_L2)) put_values(enter(at, "error"), FEOSM_NUMBER, error, 2);
}

void feosm_effort_list(const feosm_run *run, feosm_result_table *table, feosm_error *err)
{
    const place at = {table, FEOSM_ROOT, err};
    const feosm_value counts[] = {{"nodes", run->nodes},
                                  {"cells", run->cells},
                                  {"unknowns", run->unknowns},
                                  {"subdomains", run->subdomains},
                                  {"sweeps", run->sweeps},
                                  {"factorizations", run->factorizations},
                                  {"predicted_factor", run->predicted_factor},
                                  {"observed_factor", run->observed_factor}};
    put_word(at, "linear", run->linear);
    put_values(at, FEOSM_NUMBER, counts, sizeof counts / sizeof *counts);
    const feosm_seconds *s = &run->seconds;
    const feosm_value phases[] = {{"mesh", s->mesh},       {"setup", s->setup},
                                  {"factor", s->factor},   {"sweeps", s->sweeps},
                                  {"results", s->results}, {"output", s->output},
                                  {"total", s->total}};
    const place seconds = enter(at, "seconds");
    for (size_t i = 0; i < sizeof phases / sizeof *phases; i++)
        put(seconds, phases[i].name, FEOSM_NUMBER, round(phases[i].value * 1e6) / 1e6);
}

/* The most that the ratio can move while each flow stays within its error. */
static double ratio_error(const feosm_rectification *pair, const double errors[2])
{
    double least_reverse = fabs(pair->reverse_flow) - errors[1];
    if (least_reverse <= 0) return INFINITY;
    return (errors[0] + pair->ratio * errors[1]) / least_reverse;
}

void feosm_rectification_list(const feosm_rectification *pair, const char *boundary,
                              const double errors[2], feosm_result_table *table, int branch,
                              feosm_error *err)
{
    const feosm_run *forward = pair->forward, *reverse = pair->reverse;
    const place at = {table, branch, err};
    put(at, "point", FEOSM_NUMBER, forward->point);
    const place shared = enter(at, "parameters");
    for (int i = 0; i < forward->n_parameters && i < reverse->n_parameters; i++)
        if (forward->parameters[i].value == reverse->parameters[i].value)
            put_values(shared, FEOSM_NUMBER, &forward->parameters[i], 1);
    put(at, "converged", FEOSM_FLAG, forward->converged && reverse->converged);
    put_word(at, "boundary", boundary);
    put(at, "forward_flow", FEOSM_FLOW, pair->forward_flow);
    put(at, "reverse_flow", FEOSM_FLOW, pair->reverse_flow);
    put(at, "ratio", FEOSM_DERIVED, pair->ratio);
    const feosm_value bounds[] = {{"forward_flow", errors[0]},
                                  {"reverse_flow", errors[1]},
                                  {"ratio", ratio_error(pair, errors)}};
    if (!isnan(errors[0] + errors[1]))
        put_values(enter(at, "estimated_error"), FEOSM_NUMBER, bounds, 3);
}
