#include "cli/print/run.h"

#include "cli/print/labels.h"
#include "study/results/listing.h"

#include <math.h>
#include <stdio.h>

enum { MOST_GROUPS = 10 }; /* of one kind */

static void print_boundaries(cli_grid *grid, const feosm_run *run, const char *unit)
{
    cli_grid_row(grid, "Boundary");
    cli_grid_cell(grid, "Heat flow in (%s)", feosm_run_flow_unit(run));
    cli_grid_cell(grid, "Mean T (%s)", unit);
    int count = 0;
    for (int i = 0; i < run->last->n_boundaries; i++) {
        const feosm_boundary_result *b = &run->last->boundaries[i];
        if (b->insulated || count++ >= MOST_GROUPS) continue;
        cli_grid_row(grid, b->name);
        cli_grid_of_group(grid, run, "boundaries", b->name, "heat_flow");
        cli_grid_of_group(grid, run, "boundaries", b->name, "T_mean");
    }
    cli_grid_omission(grid, count - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_contacts(cli_grid *grid, const feosm_run *run, const char *unit)
{
    cli_grid_row(grid, "Contact");
    cli_grid_cell(grid, "Heat flow 1 to 2 (%s)", feosm_run_flow_unit(run));
    cli_grid_cell(grid, "Face 1 (%s)", unit);
    cli_grid_cell(grid, "Face 2 (%s)", unit);
    cli_grid_cell(grid, "Jump (K)");
    for (int i = 0; i < cli_at_most(run->last->n_contacts, MOST_GROUPS); i++) {
        const feosm_contact_result *c = &run->last->contacts[i];
        cli_grid_row(grid, c->name);
        cli_grid_of_group(grid, run, "contacts", c->name, "heat_flow");
        double error = cli_grid_of_group(grid, run, "contacts", c->name, "T1_mean");
        error += cli_grid_of_group(grid, run, "contacts", c->name, "T2_mean");
        cli_grid_number(grid, c->T1_mean - c->T2_mean, c->resistance == 0 ? 0 : error);
    }
    cli_grid_omission(grid, run->last->n_contacts - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_regions(cli_grid *grid, const feosm_run *run, const char *unit)
{
    const feosm_snapshot *step = run->last;
    const double *liquid = feosm_snapshot_liquid_fractions(step);
    bool sources = false, melts = false;
    for (int i = 0; i < step->n_regions; i++) {
        sources = sources || step->regions[i].source != 0;
        melts = melts || !isnan(liquid[i]);
    }
    cli_grid_row(grid, "Region");
    cli_grid_cell(grid, "Min T (%s)", unit);
    cli_grid_cell(grid, "Mean T (%s)", unit);
    cli_grid_cell(grid, "Max T (%s)", unit);
    if (sources) cli_grid_cell(grid, "Source (%s)", feosm_run_flow_unit(run));
    if (run->transient) cli_grid_cell(grid, "Storage (%s)", feosm_run_flow_unit(run));
    if (melts) cli_grid_cell(grid, "Liquid fraction");
    for (int i = 0; i < cli_at_most(step->n_regions, MOST_GROUPS); i++) {
        const feosm_region_result *r = &step->regions[i];
        cli_grid_row(grid, r->name);
        cli_grid_of_group(grid, run, "regions", r->name, "T_min");
        cli_grid_of_group(grid, run, "regions", r->name, "T_mean");
        cli_grid_of_group(grid, run, "regions", r->name, "T_max");
        if (sources) cli_grid_of_group(grid, run, "regions", r->name, "source");
        if (run->transient) cli_grid_of_group(grid, run, "regions", r->name, "storage");
        if (!isnan(liquid[i])) cli_grid_of_group(grid, run, "regions", r->name, "liquid_fraction");
    }
    cli_grid_omission(grid, step->n_regions - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_probes(cli_grid *grid, const feosm_run *run, const char *unit)
{
    const feosm_snapshot *step = run->last;
    cli_grid_row(grid, "Probe");
    cli_grid_cell(grid, "T (%s)", unit);
    for (int i = 0; i < cli_at_most(step->n_probes, MOST_GROUPS); i++) {
        cli_grid_row(grid, step->probes[i].name);
        cli_grid_of_group(grid, run, "probes", step->probes[i].name, NULL);
    }
    cli_grid_omission(grid, step->n_probes - MOST_GROUPS);
    cli_grid_print(grid);
}

void cli_print_run(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    const feosm_snapshot *step = run->last;
    printf("\n%s", cli_name_run(results, run).text);
    if (run->transient) printf(" at t = %g s", step->time);
    printf(": %s %s %d sweep%s, energy balance %.1e\n",
           run->converged ? "converged" : cli_name_failure(run), run->converged ? "in" : "after",
           run->sweeps, cli_plural(run->sweeps), step->balance);
    print_boundaries(grid, run, results->temperature_unit);
    print_contacts(grid, run, results->temperature_unit);
    print_regions(grid, run, results->temperature_unit);
    print_probes(grid, run, results->temperature_unit);
    if (!isnan(step->error_L2))
        printf("  Error against the exact solution: %.3e in L2, %.3e K at most\n", step->error_L2,
               step->error_max);
}
