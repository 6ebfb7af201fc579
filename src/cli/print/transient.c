#include "cli/print/transient.h"

#include "cli/print/labels.h"
#include "cli/print/runs.h"
#include "study/results/listing.h"
#include "study/results/results.h"

#include <math.h>
#include <stdio.h>

enum { MOST_GROUPS = 10, MOST_COLUMNS = 3 }; /* of one kind */

/* GROUPS.NAME.KEY under a branch, or GROUPS.NAME if `key` is NULL. */
static int find(const feosm_result_table *table, int branch, const char *groups, const char *name,
                const char *key)
{
    int entry = feosm_result_child(table, feosm_result_child(table, branch, groups), name);
    return key ? feosm_result_child(table, entry, key) : entry;
}

static int find_peak(const feosm_run *run, const char *groups, const char *name, const char *key)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    return find(table, feosm_result_child(table, FEOSM_ROOT, "peaks"), groups, name, key);
}

static double part_of(const feosm_run *run, int peak, const char *key)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    return feosm_result_value(table, feosm_result_child(table, peak, key));
}

static void add_peak(cli_grid *grid, const feosm_run *run, int peak)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    cli_grid_result(grid, table, feosm_result_child(table, peak, "value"));
    cli_grid_cell(grid, "%.4g", part_of(run, peak, "time"));
}

static void add_peak_heading(cli_grid *grid, const char *what, const char *unit)
{
    cli_grid_cell(grid, "%s (%s)", what, unit);
    cli_grid_cell(grid, "at (s)");
}

static void add_energy(cli_grid *grid, const feosm_run *run, const char *groups, const char *name,
                       const char *key)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int energy = feosm_result_child(table, FEOSM_ROOT, "energy");
    cli_grid_result(grid, table, find(table, energy, groups, name, key));
}

static void add_energy_heading(cli_grid *grid, const feosm_run *run, const char *what)
{
    cli_grid_cell(grid, "%s (J%s)", what, feosm_run_flow_unit(run) + 1);
}

static void print_boundaries(cli_grid *grid, const feosm_run *run, const char *unit)
{
    cli_grid_row(grid, "Boundary");
    add_energy_heading(grid, run, "Heat in");
    add_peak_heading(grid, "Peak flow", feosm_run_flow_unit(run));
    add_peak_heading(grid, "Peak T", unit);
    int count = 0;
    for (int i = 0; i < run->last->n_boundaries; i++) {
        const char *name = run->last->boundaries[i].name;
        if (run->last->boundaries[i].insulated || count++ >= MOST_GROUPS) continue;
        cli_grid_row(grid, name);
        add_energy(grid, run, "boundaries", name, NULL);
        add_peak(grid, run, find_peak(run, "boundaries", name, "heat_flow"));
        add_peak(grid, run, find_peak(run, "boundaries", name, "T_max"));
    }
    cli_grid_omission(grid, count - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_contacts(cli_grid *grid, const feosm_run *run)
{
    cli_grid_row(grid, "Contact");
    add_energy_heading(grid, run, "Heat 1 to 2");
    add_peak_heading(grid, "Peak flow", feosm_run_flow_unit(run));
    for (int i = 0; i < cli_at_most(run->last->n_contacts, MOST_GROUPS); i++) {
        const char *name = run->last->contacts[i].name;
        cli_grid_row(grid, name);
        add_energy(grid, run, "contacts", name, NULL);
        add_peak(grid, run, find_peak(run, "contacts", name, "heat_flow"));
    }
    cli_grid_omission(grid, run->last->n_contacts - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_regions(cli_grid *grid, const feosm_run *run, const char *unit)
{
    const feosm_snapshot *step = run->last;
    bool sources = false;
    for (int i = 0; i < step->n_regions; i++)
        sources |=
            part_of(run, find_peak(run, "regions", step->regions[i].name, "source"), "value") != 0;
    cli_grid_row(grid, "Region");
    if (sources) add_energy_heading(grid, run, "Source");
    add_energy_heading(grid, run, "Stored");
    add_peak_heading(grid, "Lowest T", unit);
    add_peak_heading(grid, "Peak T", unit);
    for (int i = 0; i < cli_at_most(step->n_regions, MOST_GROUPS); i++) {
        const char *name = step->regions[i].name;
        cli_grid_row(grid, name);
        if (sources) add_energy(grid, run, "regions", name, "source");
        add_energy(grid, run, "regions", name, "stored");
        add_peak(grid, run, find_peak(run, "regions", name, "T_min"));
        add_peak(grid, run, find_peak(run, "regions", name, "T_max"));
    }
    cli_grid_omission(grid, step->n_regions - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_melting(cli_grid *grid, const feosm_run *run)
{
    cli_grid_row(grid, "Region");
    cli_grid_cell(grid, "Peak liquid fraction");
    cli_grid_cell(grid, "at (s)");
    int count = 0;
    for (int i = 0; i < run->last->n_regions; i++) {
        int peak = find_peak(run, "regions", run->last->regions[i].name, "liquid_fraction");
        if (peak == FEOSM_NO_ENTRY || count++ >= MOST_GROUPS) continue;
        cli_grid_row(grid, run->last->regions[i].name);
        add_peak(grid, run, peak);
    }
    cli_grid_omission(grid, count - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_probes(cli_grid *grid, const feosm_run *run, const char *unit)
{
    cli_grid_row(grid, "Probe");
    add_peak_heading(grid, "Peak T", unit);
    for (int i = 0; i < cli_at_most(run->last->n_probes, MOST_GROUPS); i++) {
        cli_grid_row(grid, run->last->probes[i].name);
        add_peak(grid, run, find_peak(run, "probes", run->last->probes[i].name, NULL));
    }
    cli_grid_omission(grid, run->last->n_probes - MOST_GROUPS);
    cli_grid_print(grid);
}

/* The first few probes, or else the means of the first few regions. */
static void print_reports(cli_grid *grid, const feosm_run *run, const char *unit)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    const feosm_snapshot *step = run->last;
    int list = feosm_result_child(table, FEOSM_ROOT, "reports"), count = 0;
    while (feosm_result_at(table, list, count) != FEOSM_NO_ENTRY)
        count++;
    int n_columns = cli_at_most(step->n_probes ? step->n_probes : step->n_regions, MOST_COLUMNS);
    cli_grid_row(grid, "Report at (s)");
    for (int k = 0; k < n_columns; k++)
        cli_grid_cell(grid, step->n_probes ? "%s (%s)" : "Mean of %s (%s)",
                      step->n_probes ? step->probes[k].name : step->regions[k].name, unit);
    for (int i = 0; i < count; i++) {
        i = cli_grid_skip_middle(grid, i, count);
        int report = feosm_result_at(table, list, i);
        char time[CLI_CELL_WIDTH];
        snprintf(time, sizeof time, "%g", part_of(run, report, "time"));
        cli_grid_row(grid, time);
        for (int k = 0; k < n_columns; k++)
            cli_grid_result(grid, table,
                            step->n_probes
                                ? find(table, report, "probes", step->probes[k].name, NULL)
                                : find(table, report, "regions", step->regions[k].name, "T_mean"));
    }
    cli_grid_print(grid);
}

static bool has_peaks(const feosm_run *run)
{
    return feosm_result_child(feosm_run_table_of(run), FEOSM_ROOT, "peaks") != FEOSM_NO_ENTRY;
}

void cli_print_transient(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    if (!has_peaks(run)) return;
    printf("\nSince t = 0, in %d step%s\n", run->n_steps, cli_plural(run->n_steps));
    print_boundaries(grid, run, results->temperature_unit);
    print_contacts(grid, run);
    print_regions(grid, run, results->temperature_unit);
    print_melting(grid, run);
    print_probes(grid, run, results->temperature_unit);
    print_reports(grid, run, results->temperature_unit);
}

/* The highest of a result's peaks among the regions; FEOSM_NO_ENTRY if none has it. */
static int highest_peak(const feosm_run *run, const char *key)
{
    int highest = FEOSM_NO_ENTRY;
    for (int i = 0; i < run->last->n_regions; i++) {
        int peak = find_peak(run, "regions", run->last->regions[i].name, key);
        if (highest == FEOSM_NO_ENTRY ||
            part_of(run, peak, "value") > part_of(run, highest, "value"))
            highest = peak;
    }
    return highest;
}

void cli_print_peaks_of_runs(cli_grid *grid, const feosm_results *results)
{
    if (!has_peaks(results->runs[0])) return;
    bool melts = highest_peak(results->runs[0], "liquid_fraction") != FEOSM_NO_ENTRY;
    printf("\nSince t = 0\n");
    cli_grid_row(grid, "Run");
    cli_grid_swept(grid, results, NULL);
    add_peak_heading(grid, "Peak T", results->temperature_unit);
    if (melts) add_peak_heading(grid, "Peak liquid", "share");
    cli_grid_cell(grid, "Steps");
    for (int i = 0; i < results->n_runs; i++) {
        i = cli_grid_skip_middle(grid, i, results->n_runs);
        const feosm_run *run = results->runs[i];
        cli_grid_row(grid, run->name);
        cli_grid_swept(grid, results, run);
        if (!has_peaks(run)) continue;
        add_peak(grid, run, highest_peak(run, "T_max"));
        if (melts) add_peak(grid, run, highest_peak(run, "liquid_fraction"));
        cli_grid_cell(grid, "%d", run->n_steps);
    }
    cli_grid_print(grid);
}
