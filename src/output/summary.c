#include "output/summary.h"

#include "output/escape.h"

#include <math.h>

/* Objects this deep, such as one boundary's, take one line. */
enum { INLINE_DEPTH = 5 };

typedef struct {
    feosm_text *text;
    feosm_error *err;
    int depth;  /* of open objects and arrays */
    bool empty; /* the innermost of them has no member yet */
} json;

static void add_break(json *out, int indent)
{
    if (out->depth >= INLINE_DEPTH)
        feosm_text_add(out->text, out->err, " ");
    else
        feosm_text_add(out->text, out->err, "\n%*s", 2 * indent, "");
}

/* `key` is NULL inside an array. */
static void add_key(json *out, const char *key)
{
    if (!out->empty) feosm_text_add(out->text, out->err, ",");
    out->empty = false;
    add_break(out, out->depth);
    if (!key) return;
    feosm_text_add_json(out->text, out->err, key);
    feosm_text_add(out->text, out->err, ": ");
}

static void begin(json *out, const char *key, char bracket)
{
    add_key(out, key);
    feosm_text_add(out->text, out->err, "%c", bracket);
    out->depth++;
    out->empty = true;
}

static void end(json *out, char bracket)
{
    if (!out->empty) add_break(out, out->depth - 1);
    feosm_text_add(out->text, out->err, "%c", bracket);
    out->depth--;
    out->empty = false;
}

static void add_number(json *out, const char *key, double value)
{
    add_key(out, key);
    feosm_text_add_number(out->text, out->err, value);
}

static void add_flag(json *out, const char *key, bool value)
{
    add_key(out, key);
    feosm_text_add(out->text, out->err, "%s", value ? "true" : "false");
}

static void add_string(json *out, const char *key, const char *value)
{
    add_key(out, key);
    if (value)
        feosm_text_add_json(out->text, out->err, value);
    else
        feosm_text_add(out->text, out->err, "null");
}

static void add_values(json *out, const char *key, const feosm_value *values, int count)
{
    begin(out, key, '{');
    for (int i = 0; i < count; i++)
        add_number(out, values[i].name, values[i].value);
    end(out, '}');
}

static void add_temperatures(json *out, double least, double mean, double most)
{
    add_number(out, "T_min", least);
    add_number(out, "T_mean", mean);
    add_number(out, "T_max", most);
}

static void add_region(json *out, const feosm_region_result *region)
{
    begin(out, region->name, '{');
    add_number(out, "measure", region->measure);
    add_temperatures(out, region->T_min, region->T_mean, region->T_max);
    add_number(out, "source", region->source);
    add_number(out, "storage", region->storage);
    end(out, '}');
}

static void add_boundary(json *out, const feosm_boundary_result *boundary)
{
    begin(out, boundary->name, '{');
    add_number(out, "measure", boundary->measure);
    add_number(out, "heat_flow", boundary->heat_flow);
    add_temperatures(out, boundary->T_min, boundary->T_mean, boundary->T_max);
    add_flag(out, "insulated", boundary->insulated);
    end(out, '}');
}

static void add_contact(json *out, const feosm_contact_result *contact)
{
    begin(out, contact->name, '{');
    add_number(out, "measure", contact->measure);
    add_number(out, "heat_flow", contact->heat_flow);
    add_number(out, "T1_mean", contact->T1_mean);
    add_number(out, "T2_mean", contact->T2_mean);
    add_number(out, "resistance", contact->resistance);
    add_number(out, "p_min", contact->p_min);
    add_number(out, "p_max", contact->p_max);
    end(out, '}');
}

static void add_snapshot(json *out, const feosm_snapshot *step)
{
    add_number(out, "balance", step->balance);
    begin(out, "regions", '{');
    for (int i = 0; i < step->n_regions; i++)
        add_region(out, &step->regions[i]);
    end(out, '}');
    begin(out, "boundaries", '{');
    for (int i = 0; i < step->n_boundaries; i++)
        add_boundary(out, &step->boundaries[i]);
    end(out, '}');
    begin(out, "contacts", '{');
    for (int i = 0; i < step->n_contacts; i++)
        add_contact(out, &step->contacts[i]);
    end(out, '}');
    add_values(out, "probes", step->probes, step->n_probes);
    const feosm_value error[] = {{"L2", step->error_L2}, {"max", step->error_max}};
    if (!isnan(step->error_L2)) add_values(out, "error", error, 2);
}

static void add_effort(json *out, const feosm_run *run)
{
    add_number(out, "nodes", run->nodes);
    add_number(out, "cells", run->cells);
    add_number(out, "unknowns", run->unknowns);
    add_number(out, "subdomains", run->subdomains);
    add_string(out, "linear", run->linear);
    add_number(out, "sweeps", run->sweeps);
    add_number(out, "factorizations", run->factorizations);
    add_number(out, "predicted_factor", run->predicted_factor);
    add_number(out, "observed_factor", run->observed_factor);
    const feosm_seconds *s = &run->seconds;
    const feosm_value phases[] = {{"mesh", s->mesh},       {"setup", s->setup},
                                  {"factor", s->factor},   {"sweeps", s->sweeps},
                                  {"results", s->results}, {"output", s->output},
                                  {"total", s->total}};
    begin(out, "seconds", '{');
    for (size_t i = 0; i < sizeof phases / sizeof *phases; i++)
        add_number(out, phases[i].name, round(phases[i].value * 1e6) / 1e6);
    end(out, '}');
}

static void add_run(json *out, const feosm_run *run, const feosm_series *series)
{
    begin(out, NULL, '{');
    add_string(out, "name", run->name);
    add_number(out, "point", run->point);
    add_values(out, "parameters", run->parameters, run->n_parameters);
    add_flag(out, "converged", run->converged);
    if (run->failure) add_string(out, "failure", run->failure);
    add_string(out, "field", run->field);
    add_string(out, "contact_field", feosm_series_contacts(series, run));
    add_string(out, "series", feosm_series_name(series, run));
    add_number(out, "dimension", run->dimension);
    add_flag(out, "axisymmetric", run->axisymmetric);
    add_string(out, "flow_unit", run->dimension == 2 && !run->axisymmetric ? "W/m" : "W");
    add_flag(out, "transient", run->transient);
    if (run->last && run->transient) add_number(out, "time", run->last->time);
    if (run->last) add_snapshot(out, run->last);
    add_effort(out, run);
    end(out, '}');
}

static void add_rectification(json *out, const feosm_rectification *pair, const char *boundary)
{
    const feosm_run *forward = pair->forward, *reverse = pair->reverse;
    begin(out, NULL, '{');
    add_number(out, "point", forward->point);
    begin(out, "parameters", '{');
    for (int i = 0; i < forward->n_parameters && i < reverse->n_parameters; i++)
        if (forward->parameters[i].value == reverse->parameters[i].value)
            add_number(out, forward->parameters[i].name, forward->parameters[i].value);
    end(out, '}');
    add_flag(out, "converged", forward->converged && reverse->converged);
    add_string(out, "boundary", boundary);
    add_number(out, "forward_flow", pair->forward_flow);
    add_number(out, "reverse_flow", pair->reverse_flow);
    add_number(out, "ratio", pair->ratio);
    end(out, '}');
}

static void add_case(json *out, const feosm_results *results, const char *transmission)
{
    add_string(out, "title", results->title);
    add_string(out, "temperature_unit", results->temperature_unit);
    add_string(out, "transmission", transmission);
    add_number(out, "planned_runs", results->n_planned);
    begin(out, "swept", '[');
    for (int i = 0; i < results->n_swept; i++)
        add_string(out, NULL, results->swept[i]);
    end(out, ']');
}

void feosm_summary_add(feosm_text *text, const feosm_summary *summary, feosm_error *err)
{
    const feosm_results *results = summary->results;
    json out = {.text = text, .err = err, .depth = 1};
    feosm_text_add(text, err, FEOSM_SUMMARY_OPENING);
    add_string(&out, "version", FEOSM_VERSION);
    add_flag(&out, "converged", results && results->converged && !summary->unfinished);
    if (summary->unfinished) add_string(&out, "error", summary->unfinished);
    if (results) add_case(&out, results, summary->transmission);
    begin(&out, "runs", '[');
    for (int i = 0; results && i < results->n_runs; i++)
        add_run(&out, results->runs[i], summary->series);
    end(&out, ']');
    begin(&out, "rectification", '[');
    for (int i = 0; results && i < results->n_rectifications; i++)
        add_rectification(&out, &results->rectifications[i], results->rectification_boundary);
    end(&out, ']');
    end(&out, '}');
    feosm_text_add(text, err, "\n");
}
