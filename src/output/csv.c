#include "output/csv.h"

#include "output/escape.h"
#include "study/results/listing.h"
#include "study/results/results.h"

#include <math.h>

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

/* A row is a table whose numbers are its cells. Runs on different meshes may have different groups,
 * so it has the columns of all runs. */
typedef struct {
    feosm_result_table table;
    feosm_error *err;
} row;

static int enter(row *cells, int branch, const char *key)
{
    return feosm_result_branch(&cells->table, branch, key, cells->err);
}

static void put(row *cells, int branch, const char *key, double value)
{
    feosm_result_put(&cells->table, branch, key, FEOSM_NUMBER, value, cells->err);
}

static void put_temperatures(row *cells, int branch, double least, double mean, double most)
{
    put(cells, branch, "T_min", least);
    put(cells, branch, "T_mean", mean);
    put(cells, branch, "T_max", most);
}

static void put_snapshot(row *cells, const feosm_snapshot *step)
{
    int groups = enter(cells, FEOSM_ROOT, "probes");
    for (int i = 0; i < step->n_probes; i++)
        put(cells, groups, step->probes[i].name, step->probes[i].value);
    groups = enter(cells, FEOSM_ROOT, "boundaries");
    for (int i = 0; i < step->n_boundaries; i++) {
        const feosm_boundary_result *b = &step->boundaries[i];
        int at = enter(cells, groups, b->name);
        put(cells, at, "heat_flow", b->heat_flow);
        put_temperatures(cells, at, b->T_min, b->T_mean, b->T_max);
    }
    groups = enter(cells, FEOSM_ROOT, "contacts");
    for (int i = 0; i < step->n_contacts; i++) {
        const feosm_contact_result *c = &step->contacts[i];
        int at = enter(cells, groups, c->name);
        put(cells, at, "heat_flow", c->heat_flow);
        put(cells, at, "T1_mean", c->T1_mean);
        put(cells, at, "T2_mean", c->T2_mean);
        put(cells, at, "resistance", c->resistance);
    }
    groups = enter(cells, FEOSM_ROOT, "regions");
    for (int i = 0; i < step->n_regions; i++) {
        const feosm_region_result *r = &step->regions[i];
        int at = enter(cells, groups, r->name);
        put_temperatures(cells, at, r->T_min, r->T_mean, r->T_max);
        double liquid = feosm_snapshot_liquid_fractions(step)[i];
        if (!isnan(liquid)) put(cells, at, "liquid_fraction", liquid);
    }
    if (isnan(step->error_L2)) return;
    groups = enter(cells, FEOSM_ROOT, "error");
    put(cells, groups, "L2", step->error_L2);
    put(cells, groups, "max", step->error_max);
}

static void put_whole(row *cells, const feosm_result_table *table, int entry)
{
    if (entry != FEOSM_NO_ENTRY)
        feosm_result_graft(&cells->table, FEOSM_ROOT, table, entry, cells->err);
    for (int i = feosm_result_first(table, entry); i >= 0; i = table->entries[i].next)
        put_whole(cells, table, i);
}

/* What is known only at the end of a run: further results, and the errors of all columns. */
static void put_conclusions(row *cells, const feosm_result_table *table)
{
    put_whole(cells, table, feosm_result_child(table, FEOSM_ROOT, "effective_conductivity"));
    put_whole(cells, table, feosm_result_child(table, FEOSM_ROOT, "derived"));
    int errors = feosm_result_child(table, FEOSM_ROOT, "estimated_error");
    for (int i = 1, count = cells->table.count; i < count; i++) {
        int error = feosm_result_match(table, errors, &cells->table, i);
        if (cells->table.entries[i].kind >= FEOSM_NUMBER) put_whole(cells, table, error);
    }
}

/* `item` is the run's in the list of rectifications, if it has one. */
static void put_ratio(row *cells, const feosm_results *results, int item)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    put(cells, enter(cells, FEOSM_ROOT, "rectification"), "ratio",
        feosm_result_value(table, feosm_result_child(table, item, "ratio")));
}

static void put_ratio_error(row *cells, const feosm_results *results, int item)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    int error = feosm_result_find(table, item, "estimated_error.ratio");
    if (error != FEOSM_NO_ENTRY)
        put(cells, enter(cells, enter(cells, FEOSM_ROOT, "estimated_error"), "rectification"),
            "ratio", feosm_result_value(table, error));
}

static int find_rectification(const feosm_results *results, const feosm_run *run)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    for (int i = 0; i < results->n_rectifications; i++)
        if (results->rectifications[i].forward == run || results->rectifications[i].reverse == run)
            return feosm_result_at(table, feosm_result_child(table, FEOSM_ROOT, "rectification"),
                                   i);
    return FEOSM_NO_ENTRY;
}

/* `step` is NULL in a run that has no snapshot. */
static void fill(row *cells, const feosm_results *results, const feosm_run *run,
                 const feosm_snapshot *step)
{
    for (int i = 0; i < cells->table.count; i++)
        cells->table.entries[i].value = NAN;
    put(cells, FEOSM_ROOT, "point", run->point);
    int parameters = enter(cells, FEOSM_ROOT, "parameters");
    for (int i = 0; i < run->n_parameters; i++)
        put(cells, parameters, run->parameters[i].name, run->parameters[i].value);
    if (step && run->transient) put(cells, FEOSM_ROOT, "time", step->time);
    put(cells, FEOSM_ROOT, "converged", run->converged);
    put(cells, FEOSM_ROOT, "sweeps", step ? step->sweeps : run->sweeps);
    if (step) put(cells, FEOSM_ROOT, "balance", step->balance);
    int item = step == run->last ? find_rectification(results, run) : FEOSM_NO_ENTRY;
    if (results->rectification_boundary) put_ratio(cells, results, item);
    if (step) put_snapshot(cells, step);
    if (step == run->last) put_conclusions(cells, feosm_run_table_of(run));
    put_ratio_error(cells, results, item);
}

static void add_headings(feosm_text *text, const feosm_result_table *table, feosm_error *err)
{
    feosm_text heading = {0};
    feosm_text_add(text, err, "run");
    for (int i = 0; i < table->count; i++) {
        if (table->entries[i].kind < FEOSM_NUMBER) continue;
        heading.length = 0;
        feosm_result_add_path(table, i, &heading, err);
        feosm_text_add(text, err, ",");
        if (!err->status) feosm_text_add_csv(text, err, heading.data);
    }
    feosm_text_add(text, err, "\n");
    feosm_free(heading.data);
}

static void add_row(feosm_text *text, const char *name, const feosm_result_table *table,
                    feosm_error *err)
{
    feosm_text_add_csv(text, err, name);
    for (int i = 0; i < table->count; i++)
        if (table->entries[i].kind >= FEOSM_NUMBER) add_cell(text, table->entries[i].value, err);
    feosm_text_add(text, err, "\n");
}

void feosm_csv_add_results(feosm_text *text, const feosm_results *results, feosm_error *err)
{
    row cells = {.err = err};
    int n_runs = results ? results->n_runs : 0;
    for (int r = 0; r < n_runs; r++)
        fill(&cells, results, results->runs[r], results->runs[r]->last);
    add_headings(text, &cells.table, err);
    for (int r = 0; r < n_runs; r++) {
        const feosm_run *run = results->runs[r];
        for (int s = 0; (s < run->n_steps || s == 0) && !err->status; s++) {
            fill(&cells, results, run, run->n_steps ? &run->steps[s] : NULL);
            add_row(text, run->name, &cells.table, err);
        }
    }
    feosm_result_table_release(&cells.table);
}
