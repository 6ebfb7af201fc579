#include "output/csv.h"

#include "output/escape.h"

#include <math.h>
#include <string.h>

/* Adds a comma and a number. The cell stays empty if that is not finite. */
static void add_cell(feosm_text *text, double value, feosm_error *err)
{
    feosm_text_add(text, err, ",");
    if (isfinite(value)) feosm_text_add_number(text, err, value);
}

void feosm_csv_add_convergence(feosm_text *text, const feosm_results *results, feosm_error *err)
{
    feosm_text_add(text, err, "run,point,step,sweep,change,residual,error\n");
    for (int r = 0; results && r < results->n_runs; r++) {
        const feosm_run *run = results->runs[r];
        for (int i = 0; i < run->n_records; i++) {
            const feosm_sweep_record *record = &run->records[i];
            feosm_text_add_csv(text, err, run->name);
            feosm_text_add(text, err, ",%d,%d,%d", run->point, record->step, record->sweep);
            add_cell(text, record->change, err);
            add_cell(text, record->residual, err);
            add_cell(text, record->error, err);
            feosm_text_add(text, err, "\n");
        }
    }
}

/* Its heading joins the three parts, of which `name` is the user's. */
typedef struct {
    const char *before, *name, *after;
    double value; /* in the row at hand */
} column;

/* Runs on different meshes may have different groups, so the columns are those of all runs. */
typedef struct {
    column *columns;
    size_t count, capacity;
    size_t next; /* where the next value most likely belongs */
    feosm_error *err;
} row;

static void put(row *cells, const char *before, const char *name, const char *after, double value)
{
    for (size_t tried = 0; tried < cells->count; tried++) {
        column *at = &cells->columns[cells->next++ % cells->count];
        if (!strcmp(at->name, name) && !strcmp(at->after, after) && !strcmp(at->before, before)) {
            at->value = value;
            return;
        }
    }
    if (feosm_reserve(&cells->columns, &cells->capacity, cells->count + 1, sizeof(column),
                      cells->err))
        return;
    cells->columns[cells->count++] = (column){before, name, after, value};
    cells->next = 0;
}

static void put_temperatures(row *cells, const char *before, const char *name, double least,
                             double mean, double most)
{
    put(cells, before, name, ".T_min", least);
    put(cells, before, name, ".T_mean", mean);
    put(cells, before, name, ".T_max", most);
}

static void put_groups(row *cells, const feosm_snapshot *step)
{
    for (int i = 0; i < step->n_boundaries; i++) {
        const feosm_boundary_result *b = &step->boundaries[i];
        put(cells, "boundaries.", b->name, ".heat_flow", b->heat_flow);
        put_temperatures(cells, "boundaries.", b->name, b->T_min, b->T_mean, b->T_max);
    }
    for (int i = 0; i < step->n_contacts; i++) {
        const feosm_contact_result *c = &step->contacts[i];
        put(cells, "contacts.", c->name, ".heat_flow", c->heat_flow);
        put(cells, "contacts.", c->name, ".T1_mean", c->T1_mean);
        put(cells, "contacts.", c->name, ".T2_mean", c->T2_mean);
        put(cells, "contacts.", c->name, ".resistance", c->resistance);
    }
    for (int i = 0; i < step->n_regions; i++) {
        const feosm_region_result *r = &step->regions[i];
        put_temperatures(cells, "regions.", r->name, r->T_min, r->T_mean, r->T_max);
    }
}

static double ratio_of(const feosm_results *results, const feosm_run *run)
{
    for (int i = 0; i < results->n_rectifications; i++) {
        const feosm_rectification *pair = &results->rectifications[i];
        if (pair->forward == run || pair->reverse == run) return pair->ratio;
    }
    return NAN;
}

static void fill(row *cells, const feosm_results *results, const feosm_run *run,
                 const feosm_snapshot *step)
{
    for (size_t i = 0; i < cells->count; i++)
        cells->columns[i].value = NAN;
    bool last = step == &run->steps[run->n_steps - 1];
    put(cells, "point", "", "", run->point);
    for (int i = 0; i < run->n_parameters; i++)
        put(cells, "parameters.", run->parameters[i].name, "", run->parameters[i].value);
    if (run->transient) put(cells, "time", "", "", step->time);
    put(cells, "converged", "", "", run->converged);
    put(cells, "sweeps", "", "", step->sweeps);
    put(cells, "balance", "", "", step->balance);
    if (results->rectification_boundary)
        put(cells, "rectification.ratio", "", "", last ? ratio_of(results, run) : NAN);
    for (int i = 0; i < step->n_probes; i++)
        put(cells, "probes.", step->probes[i].name, "", step->probes[i].value);
    put_groups(cells, step);
    if (isnan(step->error_L2)) return;
    put(cells, "error.L2", "", "", step->error_L2);
    put(cells, "error.max", "", "", step->error_max);
}

static void add_headings(feosm_text *text, const row *cells, feosm_error *err)
{
    feosm_text_add(text, err, "run");
    for (size_t i = 0; i < cells->count; i++) {
        const column *at = &cells->columns[i];
        char *heading = feosm_string_format(err, "%s%s%s", at->before, at->name, at->after);
        if (!heading) return;
        feosm_text_add(text, err, ",");
        feosm_text_add_csv(text, err, heading);
        feosm_free(heading);
    }
    feosm_text_add(text, err, "\n");
}

void feosm_csv_add_results(feosm_text *text, const feosm_results *results, feosm_error *err)
{
    row cells = {.err = err};
    int n_runs = results ? results->n_runs : 0;
    for (int r = 0; r < n_runs; r++)
        if (results->runs[r]->last) fill(&cells, results, results->runs[r], results->runs[r]->last);
    add_headings(text, &cells, err);
    for (int r = 0; r < n_runs; r++) {
        const feosm_run *run = results->runs[r];
        for (int s = 0; s < run->n_steps && !err->status; s++) {
            fill(&cells, results, run, &run->steps[s]);
            feosm_text_add_csv(text, err, run->name);
            for (size_t i = 0; i < cells.count; i++)
                add_cell(text, cells.columns[i].value, err);
            feosm_text_add(text, err, "\n");
        }
    }
    feosm_free(cells.columns);
}
