#include "cli/table.h"

#include "cli/grid.h"
#include "cli/terminal.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_RUNS_IN_FULL = 4,
    MOST_GROUPS = 10, /* of one kind, in one run */
    MOST_ROWS = 24,   /* of runs, or of ratios */
    MOST_SWEPT = 3,
    MOST_COLUMNS = 2, /* of flows, and of probes */
    MOST_FAILURES = 5,
    LABEL_WIDTH = 120
};

typedef struct {
    char text[4 * LABEL_WIDTH + 1];
} label;

static int at_most(int count, int limit)
{
    return count < limit ? count : limit;
}

static const char *plural(int count)
{
    return count == 1 ? "" : "s";
}

static const char *flow_unit(const feosm_run *run)
{
    return run->dimension == 2 && !run->axisymmetric ? "W/m" : "W";
}

static double parameter(const feosm_run *run, const char *name)
{
    for (int i = 0; i < run->n_parameters; i++)
        if (!strcmp(run->parameters[i].name, name)) return run->parameters[i].value;
    return NAN;
}

/* "forward (hot = 700)" */
static label name_run(const feosm_results *results, const feosm_run *run)
{
    char text[2 * sizeof(label)];
    size_t at = (size_t)snprintf(text, sizeof text, "%.200s", run->name);
    for (int i = 0; i < results->n_swept && at < sizeof text; i++)
        at += (size_t)snprintf(text + at, sizeof text - at, "%s%s = %g%s", i ? ", " : " (",
                               results->swept[i], parameter(run, results->swept[i]),
                               i + 1 == results->n_swept ? ")" : "");
    label name;
    cli_fit(name.text, text, LABEL_WIDTH);
    return name;
}

static void add_numbers(cli_grid *grid, int count, const double *values)
{
    for (int i = 0; i < count; i++)
        cli_grid_cell(grid, "%.7g", values[i] + 0.0); /* which turns -0 into 0 */
}

static void add_omission(cli_grid *grid, int count)
{
    char text[CLI_CELL_WIDTH];
    snprintf(text, sizeof text, "... %d more", count);
    if (count > 0) cli_grid_row(grid, text);
}

/* ---- One run in full ---- */

static void print_boundaries(cli_grid *grid, const feosm_run *run, const char *unit)
{
    cli_grid_row(grid, "Boundary");
    cli_grid_cell(grid, "Heat flow in (%s)", flow_unit(run));
    cli_grid_cell(grid, "Mean T (%s)", unit);
    int count = 0;
    for (int i = 0; i < run->last->n_boundaries; i++) {
        const feosm_boundary_result *b = &run->last->boundaries[i];
        if (b->insulated || count++ >= MOST_GROUPS) continue;
        cli_grid_row(grid, b->name);
        add_numbers(grid, 2, (double[]){b->heat_flow, b->T_mean});
    }
    add_omission(grid, count - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_contacts(cli_grid *grid, const feosm_run *run, const char *unit)
{
    cli_grid_row(grid, "Contact");
    cli_grid_cell(grid, "Heat flow 1 to 2 (%s)", flow_unit(run));
    cli_grid_cell(grid, "Face 1 (%s)", unit);
    cli_grid_cell(grid, "Face 2 (%s)", unit);
    cli_grid_cell(grid, "Jump (K)");
    for (int i = 0; i < at_most(run->last->n_contacts, MOST_GROUPS); i++) {
        const feosm_contact_result *c = &run->last->contacts[i];
        cli_grid_row(grid, c->name);
        add_numbers(grid, 3, (double[]){c->heat_flow, c->T1_mean, c->T2_mean});
        cli_grid_cell(grid, "%.5g", c->T1_mean - c->T2_mean);
    }
    add_omission(grid, run->last->n_contacts - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_regions(cli_grid *grid, const feosm_run *run, const char *unit)
{
    const feosm_snapshot *step = run->last;
    bool sources = false;
    for (int i = 0; i < step->n_regions; i++)
        sources = sources || step->regions[i].source != 0;
    cli_grid_row(grid, "Region");
    cli_grid_cell(grid, "Min T (%s)", unit);
    cli_grid_cell(grid, "Mean T (%s)", unit);
    cli_grid_cell(grid, "Max T (%s)", unit);
    if (sources) cli_grid_cell(grid, "Source (%s)", flow_unit(run));
    if (run->transient) cli_grid_cell(grid, "Storage (%s)", flow_unit(run));
    for (int i = 0; i < at_most(step->n_regions, MOST_GROUPS); i++) {
        const feosm_region_result *r = &step->regions[i];
        cli_grid_row(grid, r->name);
        add_numbers(grid, 3 + sources, (double[]){r->T_min, r->T_mean, r->T_max, r->source});
        add_numbers(grid, run->transient, &r->storage);
    }
    add_omission(grid, step->n_regions - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_probes(cli_grid *grid, const feosm_snapshot *step, const char *unit)
{
    cli_grid_row(grid, "Probe");
    cli_grid_cell(grid, "T (%s)", unit);
    for (int i = 0; i < at_most(step->n_probes, MOST_GROUPS); i++) {
        cli_grid_row(grid, step->probes[i].name);
        add_numbers(grid, 1, &step->probes[i].value);
    }
    add_omission(grid, step->n_probes - MOST_GROUPS);
    cli_grid_print(grid);
}

static void print_run(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    const feosm_snapshot *step = run->last;
    printf("\n%s", name_run(results, run).text);
    if (run->transient) printf(" at t = %g s", step->time);
    printf(": %s %d sweep%s, energy balance %.1e\n",
           run->converged ? "converged in" : "NOT CONVERGED after", run->sweeps,
           plural(run->sweeps), step->balance);
    print_boundaries(grid, run, results->temperature_unit);
    print_contacts(grid, run, results->temperature_unit);
    print_regions(grid, run, results->temperature_unit);
    print_probes(grid, step, results->temperature_unit);
    if (!isnan(step->error_L2))
        printf("  Error against the exact solution: %.3e in L2, %.3e K at most\n", step->error_L2,
               step->error_max);
}

/* ---- Many runs, a row each ---- */

/* A long list keeps its two ends. Returns the row to go on with. */
static int skip_middle(cli_grid *grid, int row, int count)
{
    if (count <= MOST_ROWS + 1 || row != MOST_ROWS / 2) return row;
    add_omission(grid, count - MOST_ROWS);
    return count - MOST_ROWS / 2;
}

/* Headings if `run` is NULL. */
static void add_swept(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    for (int i = 0; i < at_most(results->n_swept, MOST_SWEPT); i++) {
        if (run)
            cli_grid_cell(grid, "%g", parameter(run, results->swept[i]));
        else
            cli_grid_cell(grid, "%s", results->swept[i]);
    }
}

/* The first few boundaries that carry heat; every run has them, in the same order. */
static int find_loaded(const feosm_snapshot *step, const feosm_boundary_result **found)
{
    int count = 0;
    for (int i = 0; i < step->n_boundaries && count < MOST_COLUMNS; i++)
        if (!step->boundaries[i].insulated) found[count++] = &step->boundaries[i];
    return count;
}

static void add_run_headings(cli_grid *grid, const feosm_results *results)
{
    const feosm_run *run = results->runs[0];
    const feosm_boundary_result *loaded[MOST_COLUMNS];
    cli_grid_row(grid, "Run");
    add_swept(grid, results, NULL);
    for (int i = 0, count = find_loaded(run->last, loaded); i < count; i++)
        cli_grid_cell(grid, "%s (%s)", loaded[i]->name, flow_unit(run));
    for (int i = 0; i < at_most(run->last->n_probes, MOST_COLUMNS); i++)
        cli_grid_cell(grid, "%s (%s)", run->last->probes[i].name, results->temperature_unit);
    cli_grid_cell(grid, "Max T (%s)", results->temperature_unit);
    cli_grid_cell(grid, "Sweeps");
    cli_grid_cell(grid, "Balance");
}

static void add_run_row(cli_grid *grid, const feosm_results *results, const feosm_run *run)
{
    const feosm_snapshot *step = run->last;
    const feosm_boundary_result *loaded[MOST_COLUMNS];
    cli_grid_row(grid, run->name);
    add_swept(grid, results, run);
    for (int i = 0, count = find_loaded(step, loaded); i < count; i++)
        add_numbers(grid, 1, &loaded[i]->heat_flow);
    for (int i = 0; i < at_most(step->n_probes, MOST_COLUMNS); i++)
        add_numbers(grid, 1, &step->probes[i].value);
    double hottest = NAN;
    for (int i = 0; i < step->n_regions; i++)
        hottest = fmax(hottest, step->regions[i].T_max);
    add_numbers(grid, 1, &hottest);
    cli_grid_cell(grid, "%d", run->sweeps);
    cli_grid_cell(grid, "%.0e", step->balance);
    if (!run->converged) cli_grid_cell(grid, "NOT CONVERGED");
}

static void print_runs(cli_grid *grid, const feosm_results *results)
{
    printf("\nHeat flows inward and temperatures%s\n",
           results->runs[0]->transient ? ", at the last time step" : "");
    add_run_headings(grid, results);
    for (int i = 0; i < results->n_runs; i++) {
        i = skip_middle(grid, i, results->n_runs);
        add_run_row(grid, results, results->runs[i]);
    }
    cli_grid_print(grid);
}

static void print_rectification(cli_grid *grid, const feosm_results *results)
{
    label boundary;
    cli_fit(boundary.text, results->rectification_boundary, LABEL_WIDTH);
    printf("\nRectification\n");
    cli_grid_row(grid, "Boundary");
    add_swept(grid, results, NULL);
    cli_grid_cell(grid, "Forward (%s)", flow_unit(results->runs[0]));
    cli_grid_cell(grid, "Reverse (%s)", flow_unit(results->runs[0]));
    cli_grid_cell(grid, "Ratio");
    for (int i = 0; i < results->n_rectifications; i++) {
        i = skip_middle(grid, i, results->n_rectifications);
        const feosm_rectification *pair = &results->rectifications[i];
        cli_grid_row(grid, boundary.text);
        add_swept(grid, results, pair->forward);
        add_numbers(grid, 2, (double[]){pair->forward_flow, pair->reverse_flow});
        cli_grid_cell(grid, "%.5g", pair->ratio);
        if (!pair->forward->converged || !pair->reverse->converged)
            cli_grid_cell(grid, "NOT CONVERGED");
    }
    cli_grid_print(grid);
}

static void print_heading(const feosm_results *results)
{
    const feosm_run *run = results->runs[0];
    label title;
    if (cli_fit(title.text, results->title, LABEL_WIDTH)) puts(title.text);
    int fewest = run->unknowns, most = run->unknowns;
    for (int i = 0; i < results->n_runs; i++) {
        if (results->runs[i]->unknowns < fewest) fewest = results->runs[i]->unknowns;
        if (results->runs[i]->unknowns > most) most = results->runs[i]->unknowns;
    }
    printf("%s, %d",
           run->dimension == 3 ? "3D"
           : run->axisymmetric ? "Axisymmetric"
                               : "Plane 2D",
           fewest);
    if (most > fewest) printf(" to %d", most);
    printf(" unknowns, %d subdomain%s\n", run->subdomains, plural(run->subdomains));
}

void cli_print_results(const feosm_results *results, const char *folder)
{
    cli_grid grid = {0};
    print_heading(results);
    if (results->n_runs > MOST_RUNS_IN_FULL || (results->n_swept && results->n_runs > 1))
        print_runs(&grid, results);
    else
        for (int i = 0; i < results->n_runs; i++)
            print_run(&grid, results, results->runs[i]);
    if (results->n_rectifications > 0) print_rectification(&grid, results);
    printf("\nResults are in %s/ (summary.json, results.csv%s)\n", folder,
           results->runs[0]->field ? ", fields for ParaView" : "");
    const char *quote = strpbrk(folder, " \t\"$&()*;<>?[\\`|") ? "'" : "";
    printf("For pictures, run: fe-osm-report %s%s%s\n", quote, folder, quote);
}

void cli_print_failures(const feosm_results *results)
{
    char text[sizeof(feosm_error) + sizeof(label)];
    int count = 0;
    for (int i = 0; i < results->n_runs; i++) {
        const feosm_run *run = results->runs[i];
        if (run->converged || count++ >= MOST_FAILURES) continue;
        snprintf(text, sizeof text, "run %s did not converge: %s", name_run(results, run).text,
                 run->failure);
        cli_say("error", text);
    }
    snprintf(text, sizeof text, "%d runs in all did not converge; summary.json says why", count);
    if (count > MOST_FAILURES) cli_say("error", text);
}
